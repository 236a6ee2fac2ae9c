import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ServiceError } from '../core/errors.ts';
import { errorLine, type Git } from './git.ts';
import { isMergeBaseCertain } from './history.ts';
import { isObjectId, type Repository } from './repository.ts';

export interface Remote {
  url: string;
  token?: string;
}

const FETCH_SECONDS = 900;
const FETCH = ['fetch', '--quiet', '--no-tags', '--no-recurse-submodules', '--no-write-fetch-head'];
/** Git reads this as the whole history. */
const FULL_DEPTH = 2 ** 31 - 1;
/** By the length of an object id. */
const OBJECT_FORMATS: Record<number, string> = { 40: 'sha1', 64: 'sha256' };

/** Fetches commit ids or refspecs with `depth` commits of history. */
export async function fetchCommits({ git }: Repository, remote: Remote, wanted: string[], depth = 1): Promise<void> {
  const env = { ...credentialVariables(remote, git.env), ...(await networkVariables(git.cwd, git.env)) };
  const args = [...FETCH, `--depth=${depth}`, '--', remote.url, ...new Set(wanted)];
  const fetch = () => git.run(args, { env, seconds: FETCH_SECONDS });
  let result = await fetch();
  if (result.code !== 0 && (await adoptObjectFormat(git, result.stderr, wanted))) result = await fetch();
  if (result.code !== 0) throw new ServiceError(`Could not fetch from ${remote.url}: ${errorLine(result)}`);
}

/** Fetches ever more history with `deepen` until the two commits meet, and more history could not move that point. */
export async function findMergeBase(
  { git }: Repository,
  [first, second]: [string, string],
  deepen: (depth: number) => Promise<unknown>,
): Promise<string> {
  for (const depth of [50, 1000, FULL_DEPTH]) {
    await deepen(depth);
    const base = await git.answer(['merge-base', '--end-of-options', first, second]);
    if (base && (depth === FULL_DEPTH || (await isMergeBaseCertain(git, base, [first, second])))) return base;
  }
  throw new ServiceError('The branch shares no history with its target. Rebase it onto the target.');
}

/** Gives a repository that is still empty the hash function of the server. Returns whether it had another. */
async function adoptObjectFormat(git: Git, failure: string, wanted: string[]): Promise<boolean> {
  // Git takes an id of the other length for the name of a ref, and then does not report the mismatch.
  const idLength = wanted.find(isObjectId)?.length;
  const format = /mismatched algorithms.*server (\w+)/.exec(failure)?.[1] ?? OBJECT_FORMATS[idLength ?? 0];
  if (!format || format === (await git.text(['rev-parse', '--show-object-format']))) return false;
  if (/^(?:count|in-pack): [1-9]/m.test(await git.text(['count-objects', '--verbose']))) return false;
  await git.text(['config', 'core.repositoryFormatVersion', '1']);
  await git.text(['config', 'extensions.objectFormat', format]);
  return true;
}

/** The token is passed in git's environment, for this one origin: never in a URL, in argv or on disk. */
function credentialVariables({ url, token }: Remote, env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  if (!token) return {};
  const header = `http.${new URL(url).origin}/.extraHeader`;
  const settings = [
    ['credential.helper', ''],
    // The empty value drops any header that the user's own settings would add.
    [header, ''],
    [header, `Authorization: Basic ${Buffer.from(`x-access-token:${token}`).toString('base64')}`],
  ];
  const taken = Number(env.GIT_CONFIG_COUNT ?? 0);
  const variables: NodeJS.ProcessEnv = { GIT_CONFIG_COUNT: String(taken + settings.length) };
  for (const [index, [key, value]] of settings.entries()) {
    variables[`GIT_CONFIG_KEY_${taken + index}`] = key;
    variables[`GIT_CONFIG_VALUE_${taken + index}`] = value;
  }
  return variables;
}

/** Gives git the proxy and the extra CA that the API clients use. Git takes a whole bundle, not an addition. */
async function networkVariables(folder: string, env: NodeJS.ProcessEnv): Promise<NodeJS.ProcessEnv> {
  const proxy = { http_proxy: env.http_proxy ?? env.HTTP_PROXY };
  const bundles = [env.NODE_EXTRA_CA_CERTS, env.GIT_SSL_CAINFO].filter((file) => file && existsSync(file)) as string[];
  if (!env.NODE_EXTRA_CA_CERTS || bundles.length === 0) return proxy;

  const { rootCertificates } = await import('node:tls');
  const bundle = join(folder, 'ca-bundle.pem');
  writeFileSync(bundle, [...rootCertificates, ...bundles.map((file) => readFileSync(file, 'utf8'))].join('\n'));
  return { ...proxy, GIT_SSL_CAINFO: bundle };
}
