import { UsageError } from '../../core/errors.ts';

const isWebAddress = (text: string): boolean => /^https?:\/\//i.test(text) && URL.canParse(text);

/** Reads an address as copied from a browser, a chat or a mail. One that `bareHost` matches needs no `https://`. */
export function parseWebAddress(text: string, bareHost: RegExp): URL | undefined {
  const bare = text.trim().replace(/^<(.*)>$/, '$1');
  const address = bareHost.test(bare) ? `https://${bare}` : bare;
  return isWebAddress(address) ? new URL(address) : undefined;
}

/** Checks the `value` of the variable `name`, and gives it with no slash at its end. */
export function serverUrl(name: string, value: string, example: string): string {
  if (!isWebAddress(value)) throw new UsageError(`${name} is "${value}", but must be a URL such as ${example}.`);
  const { origin, pathname } = new URL(value);
  return origin + pathname.replace(/\/+$/, '');
}
