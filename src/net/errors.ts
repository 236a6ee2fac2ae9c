import { messageOf } from '../core/errors.ts';
import { oneLine } from '../safety/text.ts';

const CERTIFICATE = /CERT|SELF_SIGNED|UNABLE_TO_VERIFY/;
const DROPPED = /^(?:ECONNRESET|EPIPE|UND_ERR_SOCKET)$/;
const NO_ROUTE = /^(?:ETIMEDOUT|EHOSTUNREACH|ENETUNREACH|UND_ERR_CONNECT_TIMEOUT)$/;

/** An answer that is too large to hold in memory. It may be a stream without an end. */
export class OversizeError extends Error {}

/** A failure of a request that went through a proxy. */
export class ProxiedError extends Error {
  readonly proxy: string;
  readonly variable: string;

  constructor(proxy: URL, variable: string, cause: unknown) {
    super(messageOf(cause), { cause });
    this.proxy = proxy.host;
    this.variable = variable;
  }
}

/** One line on why a request to `url` got no answer, and what to do. The error may be wrapped by any client. */
export function describeNetworkError(error: unknown, url: string | URL): string {
  const host = URL.parse(String(url))?.host ?? 'the server';
  const chain = causes(error);
  const code = codeOf(chain);
  const detail = oneLine(messageOf(chain.at(-1) ?? error)) || code;
  const cannot = `Cannot reach ${host}`;

  if (code === 'CERT_HAS_EXPIRED')
    return `${cannot}: its certificate has expired. Renew it, or check this machine's clock.`;
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID') return `${cannot}: its certificate is for another name. Check the URL.`;
  if (CERTIFICATE.test(code)) {
    return `${cannot}: its certificate is not trusted (${detail}). Set NODE_EXTRA_CA_CERTS to a PEM file with your certificate authority.`;
  }
  if (code === 'EPROTO' || code.startsWith('ERR_SSL')) {
    return `${cannot}: the TLS handshake failed. If the server speaks plain HTTP, start the URL with http://.`;
  }

  const via = chain.find((each) => each instanceof ProxiedError);
  if (via) {
    const fix = /\b407\b/.test(detail)
      ? `Give the proxy's user and password in ${via.variable}.`
      : `Check ${via.variable}, or add the host to NO_PROXY.`;
    return `${cannot} through the proxy ${via.proxy}: ${detail}. ${fix}`;
  }

  if (code === 'ECONNREFUSED')
    return `${cannot}: the connection was refused. Check the URL, and that the server is running.`;
  if (code === 'ENOTFOUND' || code === 'EAI_AGAIN') {
    return `${cannot}: the name was not found in DNS. Check the URL and the network; behind a proxy, set HTTPS_PROXY.`;
  }
  if (NO_ROUTE.test(code)) return `${cannot}: no route (${code}). Check the network; behind a proxy, set HTTPS_PROXY.`;
  if (DROPPED.test(code)) return `The connection to ${host} was dropped. Try again, and check the server's log.`;
  return `The request to ${host} failed: ${detail}. Check the URL and the network.`;
}

/** Whether a connection was made and then lost, so that the same request may well work next time. */
export function wasDropped(error: unknown): boolean {
  return DROPPED.test(codeOf(causes(error)));
}

/** Whether no connection could be made, for a reason that may pass, such as a server that is restarting. */
export function isUnreachable(error: unknown): boolean {
  const code = codeOf(causes(error));
  return NO_ROUTE.test(code) || ['ECONNREFUSED', 'ENOTFOUND', 'EAI_AGAIN'].includes(code);
}

/** The error, then what caused it, and so on. */
export function causes(error: unknown): Error[] {
  const chain: Error[] = [];
  for (let each = error; each instanceof Error && !chain.includes(each); each = each.cause) chain.push(each);
  return chain;
}

function codeOf(chain: NodeJS.ErrnoException[]): string {
  return chain.findLast(({ code }) => typeof code === 'string')?.code ?? '';
}
