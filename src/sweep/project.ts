import { UsageError } from '../core/errors.ts';
import type { OpenChange } from '../core/open-change.ts';
import { accessFromEnv } from '../forges/github/access.ts';
import { listPulls } from '../forges/github/list.ts';
import { Launchpad } from '../forges/launchpad/client.ts';
import { listProposals } from '../forges/launchpad/list.ts';
import type { Secrets } from '../safety/secrets.ts';

const GITHUB = /^([\w-][\w.-]*)\/(?!\.+$)([\w.-]+?)(?:\.git)?\/?$/;
/** A project, or the path of a repository or a package: `~ada/shop/+git/shop`, `ubuntu/+source/hello`. */
const LAUNCHPAD = /^lp:(~?\w[\w.+-]*(?:\/\+?\w[\w.+@-]*)*)\/?$/;

interface Place {
  env: NodeJS.ProcessEnv;
  secrets: Secrets;
}

type List = () => Promise<OpenChange[]>;

/** Checks the name, and that we can post if we are to, and gives the way to list the project's open changes. */
export async function openProject(name: string, post: boolean, { env, secrets }: Place): Promise<List> {
  const path = LAUNCHPAD.exec(name)?.[1];
  if (path) {
    const launchpad = new Launchpad(env, secrets);
    if (post) launchpad.requireAccount();
    return () => listProposals(launchpad, path);
  }

  const [, owner, repo] = GITHUB.exec(name) ?? [];
  if (!owner || !repo) throw new UsageError(`"${name}" names no project. Give OWNER/REPO or lp:PROJECT.`);
  const access = accessFromEnv(env);
  if (post && !(await access.token())) throw new UsageError('Posting needs a GitHub token. Set GITHUB_TOKEN.');
  return () => listPulls(access, owner, repo);
}
