import { accessFromEnv } from '../forges/github/access.ts';
import { createClient } from '../forges/github/client.ts';
import { GITHUB_COM, githubHosts } from '../forges/github/hosts.ts';
import { Launchpad } from '../forges/launchpad/client.ts';
import type { Checkout } from '../forges/local/checkout.ts';
import type { Context } from './context.ts';

/** A note is worth knowing, but stops no review. A check that fails throws. */
export type Diagnosis = { ok: string } | { note: string };

const REMOTE = /^(?:[\w+]+:\/\/)?(?:[^@/]+@)?([^:/]+)(?::\d+(?=\/))?[:/](.+?)(?:\.git)?\/?$/;
/** `lp:` is the short form that Launchpad has its users set up. */
const LAUNCHPAD_HOST = /^lp$|(?:^|\.)launchpad\.net$/;

/** Whether the credentials at hand are good for the forge that `origin` points at, and for Launchpad if it has any. */
export async function checkForge(checkout: Checkout | undefined, context: Context): Promise<Diagnosis> {
  const origin = await checkout?.repository.git.answer(['remote', 'get-url', 'origin']);
  const [, host, path = ''] = REMOTE.exec(origin ?? '') ?? [];
  const server = [githubHosts(context.env).server, GITHUB_COM].find((url) => new URL(url).hostname === host);
  const launchpad = await checkLaunchpad(context);

  if (server) {
    const github = await checkGitHub(server, path, context);
    if (!launchpad) return github;
    return 'ok' in github ? { ok: `${github.ok} ${launchpad}` } : { note: `${github.note} ${launchpad}` };
  }
  if (launchpad) return { ok: launchpad };
  if (!host) return { note: 'There is no remote named origin to check. Local reviews need none.' };
  if (LAUNCHPAD_HOST.test(host)) return { note: 'To post to Launchpad, set LP_CREDENTIALS_FILE.' };
  return { note: `${host} is not a known forge. If it is GitHub Enterprise, set GITHUB_SERVER_URL.` };
}

async function checkLaunchpad({ env, secrets }: Context): Promise<string | undefined> {
  const name = env.LP_CREDENTIALS_FILE?.trim() && (await new Launchpad(env, secrets).me());
  return name ? `Launchpad accepts the credentials of ~${name}.` : undefined;
}

async function checkGitHub(server: string, path: string, { env }: Context): Promise<Diagnosis> {
  const [owner = '', repo = ''] = path.split('/');
  const access = accessFromEnv(env, server);
  await createClient(access).request('GET /repos/{owner}/{repo}/pulls', { owner, repo, per_page: 1 });
  if (await access.token()) return { ok: `The token can read the pull requests of ${path}.` };
  return { note: `${path} can be read without a token. To post, set GITHUB_TOKEN.` };
}
