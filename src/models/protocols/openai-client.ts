import OpenAI from 'openai';
import type { Endpoint } from '../endpoint.ts';
import { rootOf, SDK_OPTIONS, withHeaders } from './protocol.ts';

export function openaiClient({ provider, url, key, headers }: Endpoint, wire: typeof fetch): OpenAI {
  const credential = provider === 'azure' ? { 'api-key': key } : { authorization: key && `Bearer ${key}` };
  return new OpenAI({
    ...SDK_OPTIONS,
    baseURL: rootOf(url),
    fetch: withHeaders(wire, { ...headers, ...credential }),
  });
}
