import { UsageError } from '../../core/errors.ts';

/** The queue's packages are too large to bundle, so a copy of dist/ alone lacks them. */
export async function unbundled<T>(loading: Promise<T>, name: string): Promise<T> {
  try {
    return await loading;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_MODULE_NOT_FOUND') throw error;
    throw new UsageError(`The server needs the package ${name}. Run "npm ci --omit=dev" in secondlook's folder.`);
  }
}
