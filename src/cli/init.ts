import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import settings from '../../examples/secondlook.yml';
import workflow from '../../examples/workflows/secondlook.yml';
import { SETTINGS_PATH } from '../config/settings.ts';
import { messageOf, UsageError } from '../core/errors.ts';
import { PROVIDERS, type Provider } from '../models/providers.ts';
import { Git } from '../repo/git.ts';
import type { Context, Flags } from './context.ts';

const WORKFLOW_PATH = '.github/workflows/secondlook.yml';
const PLACEHOLDER = 'OWNER/secondlook@v0';
/** These have no address that is the same for everyone. */
const OWN_SERVER = ['azure', 'ollama'];

export async function init({ model: given, action = PLACEHOLDER }: Flags, context: Context): Promise<void> {
  const { cwd, env, print } = context;
  const root = await new Git(cwd, env).answer(['rev-parse', '--show-toplevel']);
  if (!root) throw new UsageError(`${cwd} is not in a git repository. Run this in the one that is to be reviewed.`);
  if (!/^[\w.-]+\/[\w./-]+@[\w./-]+$/.test(action)) {
    throw new UsageError(`--action is "${action}", but must be OWNER/REPO@REF, such as acme/secondlook@v0.`);
  }
  const { model, provider } = chooseModel(given?.toString(), env);
  const [secret] = provider.keys;
  const ownServer = OWN_SERVER.includes(provider.name);
  const inputs = [
    `model: ${model}`,
    secret && `api-key: \${{ secrets.${secret} }}`,
    ownServer && `base-url: \${{ vars.SECONDLOOK_BASE_URL }}`,
  ];
  const text = workflow
    .replace(PLACEHOLDER, action)
    .replace(/^( +)model: .*\n +api-key: .*\n/m, (_, indent) =>
      inputs.map((each) => (each ? `${indent}${each}\n` : '')).join(''),
    );

  const wrote = create(root, WORKFLOW_PATH, text, print);
  create(root, SETTINGS_PATH, settings, print);
  const steps = [
    wrote &&
      action === PLACEHOLDER &&
      `In the workflow, replace ${PLACEHOLDER} with your copy of secondlook on GitHub.`,
    secret && `Add the repository secret ${secret}: gh secret set ${secret}`,
    ownServer && 'Add the address of the model: gh variable set SECONDLOOK_BASE_URL',
    'Commit both files to the default branch, and open a pull request.',
  ];
  print(
    `\nNext:\n${steps
      .flatMap((step) => step || [])
      .map((step, index) => `  ${index + 1}. ${step}\n`)
      .join('')}`,
  );
}

/** The model given, or else the provider whose key the user has here. */
function chooseModel(given: string | undefined, env: NodeJS.ProcessEnv): { model: string; provider: Provider } {
  const model = given ?? PROVIDERS.find(({ keys }) => keys.some((key) => env[key]))?.name ?? 'gemini';
  const provider = PROVIDERS.find(({ name }) => name === model.split('/')[0]);
  if (provider && /^[\w./:@-]+$/.test(model)) return { model, provider };
  const known = PROVIDERS.map(({ name }) => name).join(', ');
  throw new UsageError(`--model is "${model}", but must be PROVIDER or PROVIDER/NAME with one of ${known}.`);
}

/** Says whether it wrote the file. */
function create(root: string, path: string, text: string, print: Context['print']): boolean {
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
