/** Thrown by a route. Launchpad's errors are plain text. */
export class Refusal extends Error {
  status: number;

  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** Each value is read as JSON if it can be, and else as it stands. */
export function parseParameters(encoded) {
  const read = (text) => {
    try {
      return JSON.parse(text);
    } catch {
      return text;
    }
  };
  return Object.fromEntries([...new URLSearchParams(encoded)].map(([name, value]) => [name, read(value)]));
}

/** The account that signed a request, or nothing for an anonymous one. */
export function authenticate(header, accounts) {
  if (!header) return undefined;
  if (!header.startsWith('OAuth ')) throw new Refusal(401, 'Unknown authentication scheme.');
  // A comma or a quote that is not percent-encoded breaks this, as it does the real parser.
  const pairs = header.slice('OAuth '.length).split(',');
  const fields = Object.fromEntries(
    pairs.map((pair) => {
      const [, name, value] = /^\s*(\w+)="([^"]*)"$/.exec(pair) ?? [];
      if (!name) throw new Refusal(401, 'Malformed OAuth header.');
      return [name, decodeURIComponent(value)];
    }),
  );
  const account = accounts.find(({ token, consumer }) => {
    return token === fields.oauth_token && consumer === fields.oauth_consumer_key;
  });
  if (!account) throw new Refusal(401, `Unknown access token (${fields.oauth_token}).`);
  if (fields.oauth_signature_method !== 'PLAINTEXT' || fields.oauth_signature !== `&${account.secret}`) {
    throw new Refusal(401, 'Invalid signature.');
  }
  return account;
}

/** One page of a collection. Only the last page knows the total. */
export function paged(entries, url, size) {
  const start = Number(url.searchParams.get('ws.start') ?? 0);
  const page = { start, entries: entries.slice(start, start + size) };
  if (start + size >= entries.length) return { ...page, total_size: entries.length };
  const next = new URL(url);
  next.searchParams.set('ws.start', String(start + size));
  return {
    ...page,
    next_collection_link: next.href,
    total_size_link: `${url.origin}${url.pathname}?ws.show=total_size`,
  };
}
