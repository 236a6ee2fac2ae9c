import { UsageError } from '../core/errors.ts';
import type { Forge } from '../core/forge.ts';
import { type LocalTarget, localForge } from './local/forge.ts';
import { changeInCi, openRemoteChange } from './registry.ts';
import type { ServiceContext } from './shared/service.ts';

/** A local change, or with a URL as `target`, a change on a forge. */
export interface Target extends LocalTarget {
  post?: boolean;
}

/** The forge that has the target. */
export async function openForge(given: Target, context: ServiceContext & { cwd: string }): Promise<Forge> {
  const [first, second] = namesOfChange(given);
  if (second) throw new UsageError(`${first} and ${second} each name a change. Give only one.`);

  const target = given.target || targetFromCi(given, context.env);
  const remote = target && (await openRemoteChange(target, Boolean(given.post), context));
  if (remote) return remote;
  if (given.post) {
    throw new UsageError(
      '--post needs somewhere to post. Give the URL of a pull request, merge request or merge proposal.',
    );
  }
  return localForge(given, context.cwd, context.env);
}

/** In a CI job for a change, `--post` alone means that change. No person asked for such a review. */
export function targetFromCi(given: Target, env: NodeJS.ProcessEnv): string | undefined {
  return given.post && namesOfChange(given).length === 0 ? changeInCi(env) : undefined;
}

function namesOfChange({ target, base, staged, diff }: Target): string[] {
  const names = [target && `"${target}"`, diff && '--diff', (staged && '--staged') || (base && '--base')];
  return names.flatMap((name) => name || []);
}
