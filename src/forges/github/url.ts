import { parseWebAddress } from '../shared/url.ts';
import { serverOf } from './hosts.ts';

export interface RepositoryRef {
  owner: string;
  repo: string;
}

export interface PullRef extends RepositoryRef {
  number: number;
}

const REPOSITORY = /^([\w-][\w.-]*)\/(?!\.+$)([\w.-]+?)(?:\.git)?\/?$/;
const WEB_PATH = /^\/([\w.-]+)\/([\w.-]+)\/pulls?\/([1-9]\d{0,9})(?:[/.]|$)/;
const API_PATH = /^(?:\/api\/v3)?\/repos\/([\w.-]+)\/([\w.-]+)\/pulls\/([1-9]\d{0,9})(?:\/|$)/;

/** Reads a pull request's address as copied from a browser, a chat or the API. */
export function parsePullUrl(text: string): (PullRef & { server: string }) | undefined {
  const address = parseWebAddress(text, /^(?:www\.)?github\.com\//i);
  if (!address) return undefined;

  const { pathname, href } = address;
  const [, owner, repo, number] = API_PATH.exec(pathname) ?? WEB_PATH.exec(pathname) ?? [];
  return owner && repo ? { server: serverOf(href), owner, repo, number: Number(number) } : undefined;
}

/** Reads `OWNER/REPO`. */
export function parseRepository(name: string): RepositoryRef | undefined {
  const [, owner, repo] = REPOSITORY.exec(name) ?? [];
  return owner && repo ? { owner, repo } : undefined;
}
