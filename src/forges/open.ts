import { UsageError } from '../core/errors.ts';
import type { Forge } from '../core/forge.ts';
import type { Secrets } from '../safety/secrets.ts';
import { parsePullUrl } from './github/url.ts';
import { parseProposalUrl } from './launchpad/url.ts';
import { type LocalTarget, localForge } from './local/forge.ts';

/** A local change, or with a URL as `target`, a pull request or merge proposal. */
export interface Target extends LocalTarget {
  post?: boolean;
}

interface Place {
  cwd: string;
  env: NodeJS.ProcessEnv;
  secrets: Secrets;
}

/** The forge that has the target. A forge's client is loaded only when it is the one. */
export async function openForge(given: Target, place: Place): Promise<Forge> {
  const { target, base, staged, diff, post } = given;
  const named = [target && `"${target}"`, diff && '--diff', (staged && '--staged') || (base && '--base')];
  const [first, second] = named.filter(Boolean);
  if (second) throw new UsageError(`${first} and ${second} each name a change. Give only one.`);

  const remote = target && (await remoteForge(target, given, place));
  if (remote) return remote;
  if (post) throw new UsageError('--post needs somewhere to post. Give the URL of a pull request or merge proposal.');
  return localForge(given, place.cwd, place.env);
}

async function remoteForge(url: string, { post }: Target, { env, secrets }: Place): Promise<Forge | undefined> {
  const proposal = parseProposalUrl(url, env);
  if (proposal) return (await import('./launchpad/forge.ts')).launchpadForge(proposal, env, secrets);

  const pull = parsePullUrl(url);
  if (pull) {
    const [{ accessFromEnv }, { githubForge }] = await Promise.all([
      import('./github/access.ts'),
      import('./github/forge.ts'),
    ]);
    const access = accessFromEnv(env, pull.server);
    if (!post || (await access.token())) return githubForge(access, pull);
    const enterprise = pull.server.endsWith('//github.com') ? '' : `, and GITHUB_SERVER_URL to ${pull.server}`;
    throw new UsageError(`Posting needs a GitHub token. Set GITHUB_TOKEN${enterprise}.`);
  }

  if (!/^(?:\w+:\/\/|www\.|github\.com\/)/.test(url.trim())) return undefined;
  throw new UsageError(
    'That URL is not a pull request or merge proposal. It should end in /pull/NUMBER or /+merge/NUMBER.',
  );
}
