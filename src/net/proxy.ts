import { BlockList, isIP } from 'node:net';
import { UsageError } from '../core/errors.ts';
import { lazy } from '../util/lazy.ts';
import { ProxiedError } from './errors.ts';
import { type Exchange, receive } from './exchange.ts';

/** Reads the proxy variables. The result gives the exchange through a URL's proxy, or nothing to go direct. */
export function createProxies(env: NodeJS.ProcessEnv): (url: URL) => Exchange | undefined {
  const read = (name: string) => env[name.toLowerCase()]?.trim() || env[name]?.trim();
  const proxy = (variable: string) => {
    const address = read(variable);
    return address ? through(parseProxy(address, variable), variable) : undefined;
  };
  const http = proxy('HTTP_PROXY');
  const https = proxy('HTTPS_PROXY');
  const exceptions =
    read('NO_PROXY')
      ?.toLowerCase()
      .match(/[^\s,]+/g) ?? [];

  return (url) => {
    if (exceptions.some((entry) => covers(entry, url))) return undefined;
    return url.protocol === 'https:' ? https : http;
  };
}

function parseProxy(address: string, variable: string): URL {
  const url = URL.parse(address.includes('://') ? address : `http://${address}`);
  // The value is not repeated: it may hold a password.
  if (!url) throw new UsageError(`${variable} is not a URL. Set it like http://proxy.example.com:3128, or unset it.`);
  return url;
}

function through(proxy: URL, variable: string): Exchange {
  const agent = lazy(async () => {
    const { ProxyAgent } = (await import('undici')).default;
    // Plain HTTP is forwarded, not tunnelled: proxies often allow CONNECT to port 443 only.
    return new ProxyAgent({ uri: proxy.href, proxyTunnel: false });
  });

  return async ({ url, ...options }) => {
    try {
      const request = {
        ...options,
        origin: url.origin,
        path: url.pathname + url.search,
        headersTimeout: 0,
        bodyTimeout: 0,
      };
      const { statusCode, headers, body } = await (await agent()).request(request);
      return receive(statusCode, headers, body);
    } catch (cause) {
      throw new ProxiedError(proxy, variable, cause);
    }
  };
}

/** An entry of NO_PROXY is `*`, a range of addresses, or a host with its subdomains and an optional port. */
function covers(entry: string, url: URL): boolean {
  const host = unbracket(url.hostname);
  if (entry === '*' || entry === host) return true;
  if (entry.includes('/')) return inRange(host, entry);

  const [, name = '', port] = /^(?:\*?\.)?(.*?)(?::(\d+))?$/.exec(entry) ?? [];
  if (port && port !== (url.port || (url.protocol === 'https:' ? '443' : '80'))) return false;
  return host === unbracket(name) || host.endsWith(`.${name}`);
}

function inRange(host: string, range: string): boolean {
  const [network = '', bits] = range.split('/');
  const family = isIP(host) === 6 ? 'ipv6' : 'ipv4';
  try {
    const list = new BlockList();
    list.addSubnet(network, Number(bits), family);
    return list.check(host, family);
  } catch {
    return false;
  }
}

const unbracket = (host: string): string => host.replace(/^\[|\]$/g, '');
