import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import settings from '../../examples/secondlook.yml';
import { messageOf, UsageError } from '../core/errors.ts';
import { findCiSetup } from '../forges/registry.ts';
import type { JobOptions } from '../forges/shared/service.ts';
import { PROVIDERS, type Provider } from '../models/providers.ts';
import { Git } from '../repo/git.ts';
import { VERSION } from '../version.ts';
import type { Context, Flags } from './context.ts';

const PLACEHOLDER = `OWNER/secondlook@v${VERSION}`;
/** These providers have no address that is the same for everyone. */
const NEEDS_BASE_URL = ['azure', 'ollama'];
/** What these providers need besides a key. */
const CLOUD_STEPS: Record<string, string> = {
  bedrock: "Set AWS_REGION in the job's environment.",
  vertex:
    "Make the job sign in to Google Cloud before the review, and set GOOGLE_CLOUD_PROJECT in the job's environment.",
};

/** Writes a CI job and a settings file for the forge that the repository is on, and prints what is left to do. */
export async function init(flags: Flags, { cwd, env, print }: Context): Promise<void> {
  const git = new Git(cwd, env);
  const root = await git.answer(['rev-parse', '--show-toplevel']);
  if (!root) throw new UsageError(`${cwd} is not in a git repository. Run this in the one that is to be reviewed.`);
  const options = readJobOptions(flags, env);
  const originUrl = await git.answer(['remote', 'get-url', 'origin']);
  const { job, settingsPath, steps } = await findCiSetup({ root, originUrl }, options, env);

  const wroteJob = createFile(root, job.path, job.text, print);
  createFile(root, settingsPath, settings, print);
  const todo = [
    !wroteJob && `To get the current ${job.path}, delete yours and run this command again.`,
    CLOUD_STEPS[options.model.replace(/\/.*/, '')],
    ...steps,
  ].filter(Boolean);
  print(`\nNext:\n${todo.map((step, index) => `  ${index + 1}. ${step}\n`).join('')}`);
}

function readJobOptions(flags: Flags, env: NodeJS.ProcessEnv): JobOptions {
  const { model: given, action: source = PLACEHOLDER, resolveThreads } = flags;
  if (!/^[\w.-]+\/[\w./-]+@[\w./-]+$/.test(source)) {
    throw new UsageError(`--action is "${source}", but must be OWNER/REPO@REF, such as acme/secondlook@v${VERSION}.`);
  }
  const { model, provider } = chooseModel(given?.toString(), env);
  const needsBaseUrl = NEEDS_BASE_URL.includes(provider.name);
  return { model, source, keyVariable: provider.keys[0], needsBaseUrl, resolveThreads: Boolean(resolveThreads) };
}

/** The model given, or else the provider whose key the user has here. */
function chooseModel(given: string | undefined, env: NodeJS.ProcessEnv): { model: string; provider: Provider } {
  const model = given ?? PROVIDERS.find(({ keys }) => keys.some((key) => env[key]))?.name ?? 'gemini';
  const provider = PROVIDERS.find(({ name }) => name === model.split('/')[0]);
  if (provider && /^[\w./:@-]+$/.test(model)) return { model, provider };
  const known = PROVIDERS.map(({ name }) => name).join(', ');
  throw new UsageError(`--model is "${model}", but must be PROVIDER or PROVIDER/NAME with one of ${known}.`);
}

/** Never overwrites a file. Returns whether it wrote one. */
function createFile(root: string, path: string, text: string, print: Context['print']): boolean {
  const file = join(root, path);
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text, { flag: 'wx' });
    print(`Wrote ${path}\n`);
    return true;
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (code !== 'EEXIST' || syscall !== 'open') throw new UsageError(`Could not write ${path}: ${messageOf(error)}`);
    print(`Kept ${path}, which is already there\n`);
    return false;
  }
}
