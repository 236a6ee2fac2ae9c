import { accessFromEnv } from '../forges/github/access.ts';
import { createClient } from '../forges/github/client.ts';
import { GITHUB_COM, githubHosts } from '../forges/github/hosts.ts';
import type { Checkout } from '../forges/local/checkout.ts';
import type { Context } from './context.ts';

/** A note is worth knowing, but stops no review. A check that fails throws. */
export type Diagnosis = { ok: string } | { note: string };

const REMOTE = /^(?:[\w+]+:\/\/)?(?:[^@/]+@)?([^:/]+)(?::\d+(?=\/))?[:/](.+?)(?:\.git)?\/?$/;

/** Whether the forge that `origin` points at can be reached with the credentials at hand. */
export async function checkForge(checkout: Checkout | undefined, context: Context): Promise<Diagnosis> {
  const origin = await checkout?.repository.git.answer(['remote', 'get-url', 'origin']);
  const [, host, path = ''] = REMOTE.exec(origin ?? '') ?? [];
  const server = [githubHosts(context.env).server, GITHUB_COM].find((url) => new URL(url).hostname === host);
  if (server) return checkGitHub(server, path, context);
  if (!host) return { note: 'There is no remote named origin to check. Local reviews need none.' };
  return { note: `${host} is not a known forge. If it is GitHub Enterprise, set GITHUB_SERVER_URL.` };
}

async function checkGitHub(server: string, path: string, { env }: Context): Promise<Diagnosis> {
  const [owner = '', repo = ''] = path.split('/');
  const access = accessFromEnv(env, server);
  await createClient(access).request('GET /repos/{owner}/{repo}/pulls', { owner, repo, per_page: 1 });
  if (await access.token()) return { ok: `The token can read the pull requests of ${path}.` };
  return { note: `${path} can be read without a token. To post, set GITHUB_TOKEN.` };
}
