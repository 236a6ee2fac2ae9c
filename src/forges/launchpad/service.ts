import type { ForgeService, ServiceContext } from '../shared/service.ts';
import { parseProposalUrl } from './url.ts';

/** A project, or the path of a repository or a package: `~ada/shop/+git/shop`, `ubuntu/+source/hello`. */
const PROJECT = /^lp:(~?\w[\w.+-]*(?:\/\+?\w[\w.+@-]*)*)\/?$/;
/** `lp:` is the short form that Launchpad has its users set up. */
const HOST = /^lp$|(?:^|\.)launchpad\.net$/;

export const launchpadService: ForgeService = {
  hints: { changeUrl: '/+merge/NUMBER', project: 'lp:PROJECT' },

  async openChange(url, _post, { env, secrets }) {
    const proposal = parseProposalUrl(url, env);
    return proposal && (await import('./forge.ts')).launchpadForge(proposal, env, secrets);
  },

  async openProject(name, post, context) {
    const path = PROJECT.exec(name)?.[1];
    if (!path) return undefined;
    const launchpad = await connect(context);
    if (post) launchpad.requireAccount();
    return async () => (await import('./list.ts')).listProposals(launchpad, path);
  },

  /** Credentials are tried whatever the remote is, since many projects on Launchpad are cloned from a mirror. */
  async checkAccess(origin, context) {
    const name = context.env.LP_CREDENTIALS_FILE?.trim() && (await (await connect(context)).me());
    if (name) return { ok: `Launchpad accepts the credentials of ~${name}.` };
    return origin && HOST.test(origin.host) ? { note: 'To post to Launchpad, set LP_CREDENTIALS_FILE.' } : undefined;
  },
};

const connect = async ({ env, secrets }: ServiceContext) => new (await import('./client.ts')).Launchpad(env, secrets);
