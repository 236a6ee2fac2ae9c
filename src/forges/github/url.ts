import { serverOf } from './hosts.ts';

export interface PullRef {
  owner: string;
  repo: string;
  number: number;
}

const WEB_PATH = /^\/([\w.-]+)\/([\w.-]+)\/pulls?\/([1-9]\d{0,9})(?:[/.]|$)/;
const API_PATH = /^(?:\/api\/v3)?\/repos\/([\w.-]+)\/([\w.-]+)\/pulls\/([1-9]\d{0,9})(?:\/|$)/;

/** Reads a pull request's address as copied from a browser, a chat or the API. */
export function parsePullUrl(text: string): (PullRef & { server: string }) | undefined {
  const address = text
    .trim()
    .replace(/^<(.*)>$/, '$1')
    .replace(/^(?=(?:www\.)?github\.com\/)/i, 'https://');
  if (!/^https?:\/\//i.test(address) || !URL.canParse(address)) return undefined;

  const { pathname } = new URL(address);
  const [, owner, repo, number] = API_PATH.exec(pathname) ?? WEB_PATH.exec(pathname) ?? [];
  return owner && repo ? { server: serverOf(address), owner, repo, number: Number(number) } : undefined;
}
