import { UsageError } from '../../core/errors.ts';
import { parseWebAddress, serverUrl } from '../shared/url.ts';

export interface ProposalRef {
  /** Below the API's root: `~ada/shop/+git/shop/+merge/7`. */
  path: string;
}

const PRODUCTION = 'https://api.launchpad.net/devel';
const PROPOSAL_PATH = /\/(~[^/]+(?:\/[^/]+)+?\/\+merge\/[1-9]\d*)(?:[/.]|$)/;

/** Reads a merge proposal's address as copied from a browser, a mail or the API. */
export function parseProposalUrl(text: string, env: NodeJS.ProcessEnv): ProposalRef | undefined {
  const url = parseWebAddress(text, /^(?:code\.)?launchpad\.net\//i);
  if (!url) return undefined;

  const { hostname, pathname } = url;
  const path = PROPOSAL_PATH.exec(pathname.replace(/%7e|%2b/gi, decodeURIComponent))?.[1];
  if (!path) return undefined;
  // Every Launchpad numbers its own proposals, so the same path on ours would be another change.
  if (![PRODUCTION, apiRoot(env)].some((root) => siteOf(new URL(root).hostname) === siteOf(hostname))) {
    throw new UsageError(`${hostname} is not launchpad.net. To review there, set LAUNCHPAD_API_URL to its API.`);
  }
  return { path };
}

/** With no slash at its end. Only the operator chooses it: no target does. */
export function apiRoot(env: NodeJS.ProcessEnv): string {
  return serverUrl('LAUNCHPAD_API_URL', env.LAUNCHPAD_API_URL?.trim() || PRODUCTION, PRODUCTION);
}

/** A person's name, or the number of a proposal or a comment, is the end of its link. */
export const endOf = (link: string): string => link.replace(/\/$/, '').replace(/^.*\/(?:~|%7E)?/i, '');

const siteOf = (hostname: string): string => hostname.replace(/^(?:api|code|www)\./, '');
