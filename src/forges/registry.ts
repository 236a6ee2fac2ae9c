import { UsageError } from '../core/errors.ts';
import type { Forge } from '../core/forge.ts';
import { githubService } from './github/service.ts';
import { gitlabService } from './gitlab/service.ts';
import { launchpadService } from './launchpad/service.ts';
import { isAccessError } from './shared/errors.ts';
import type {
  CiSetup,
  Diagnosis,
  ForgeService,
  GitRemote,
  JobOptions,
  ListChanges,
  ServiceContext,
} from './shared/service.ts';

/** To add a forge, add its service at the end. The first is the default for `init`. */
const SERVICES: ForgeService[] = [githubService, launchpadService, gitlabService];

const REMOTE_URL = /^(?:[\w+]+:\/\/)?(?:[^@/]+@)?([^:/]+)(?::\d+(?=\/))?[:/](.+?)(?:\.git)?\/?$/;
const WEB_ADDRESS = /^(?:\w+:\/\/|www\.|git(?:hub|lab)\.com\/)/;

/** Gives nothing if `target` is no URL, and so may name commits. */
export async function openRemoteChange(target: string, post: boolean, context: ServiceContext) {
  const forge: Forge | undefined = await firstAnswer((service) => service.openChange(target, post, context));
  if (forge || !WEB_ADDRESS.test(target.trim())) return forge;
  throw new UsageError(
    `That URL is not a pull request, merge request or merge proposal. It should end in ${hints('changeUrl')}.`,
  );
}

/** Checks the name, and the credentials if we are to post, and gives the way to list the project's open changes. */
export async function openProject(name: string, post: boolean, context: ServiceContext): Promise<ListChanges> {
  const list = await firstAnswer((service) => service.openProject(name, post, context));
  if (!list) throw new UsageError(`"${name}" names no project. Give ${hints('project')}.`);
  return () => list().catch((error) => Promise.reject(isAccessError(error) ? new UsageError(error.message) : error));
}

/** Whether the credentials at hand are good for the forge that the remote `origin` is on. */
export async function checkAccess(originUrl: string | undefined, context: ServiceContext): Promise<Diagnosis> {
  const origin = parseRemote(originUrl);
  const answers = await Promise.all(SERVICES.map((service) => service.checkAccess(origin, context)));
  const diagnoses = answers.filter((answer) => answer !== undefined);
  const text = diagnoses.map((each) => ('ok' in each ? each.ok : each.note)).join(' ');
  if (text) return diagnoses.every((each) => 'ok' in each) ? { ok: text } : { note: text };
  if (!origin) return { note: 'There is no remote named origin to check. Local reviews need none.' };
  const fixes = SERVICES.flatMap(({ hints }) => hints.ownServer ?? []);
  return { note: `${origin.host} is not a known forge. ${fixes.join(' ')}` };
}

export const changeInCi = (env: NodeJS.ProcessEnv): string | undefined =>
  SERVICES.map((service) => service.changeInCi?.(env)).find(Boolean);

/** What `init` writes. The default forge accepts any repository, so it is asked last. */
export async function findCiSetup(
  { root, originUrl }: { root: string; originUrl?: string },
  job: JobOptions,
  env: NodeJS.ProcessEnv,
): Promise<CiSetup> {
  const repository = { root, origin: parseRemote(originUrl) };
  const setup = await firstAnswer((service) => service.ciSetup?.(repository, job, env), SERVICES.toReversed());
  if (setup) return setup;
  throw new UsageError('There is no CI job for the forge that this repository is on. Use: secondlook sweep');
}

async function firstAnswer<T>(ask: (service: ForgeService) => Promise<T | undefined> | undefined, services = SERVICES) {
  for (const service of services) {
    const answer = await ask(service);
    if (answer) return answer;
  }
  return undefined;
}

function parseRemote(url = ''): GitRemote | undefined {
  const [, host, path] = REMOTE_URL.exec(url) ?? [];
  return host && path ? { host, path } : undefined;
}

const hints = (kind: 'changeUrl' | 'project'): string => SERVICES.map((service) => service.hints[kind]).join(' or ');
