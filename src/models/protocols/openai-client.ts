import OpenAI from 'openai';
import { lazy } from '../../util/lazy.ts';
import type { Endpoint } from '../endpoint.ts';
import { ownHeaders, PLACEHOLDER_KEY, type ReasoningLevel, rootOf, SDK_OPTIONS, signInError } from './protocol.ts';

const ENTRA_SCOPE = 'https://cognitiveservices.azure.com/.default';

export function openaiClient(endpoint: Endpoint, send: typeof fetch): OpenAI {
  const credential = credentialOf(endpoint);
  return new OpenAI({
    ...SDK_OPTIONS,
    apiKey: PLACEHOLDER_KEY,
    baseURL: rootOf(endpoint.url),
    fetch: async (url, init) => {
      const headers = ownHeaders(init?.headers, { ...endpoint.headers, ...(await credential()) });
      return send(url, { ...init, headers });
    },
  });
}

/** A model that cannot stop reasoning is asked for little of it. */
export const effortsFor = (level: ReasoningLevel): string[] => (level === 'off' ? ['none', 'low'] : [level]);

function credentialOf({
  provider,
  key,
  keySource,
  entra,
}: Endpoint): () => Promise<Record<string, string | undefined>> {
  if (entra) return entraCredential();
  const isEntraToken = keySource === 'AZURE_OPENAI_AD_TOKEN' || /^eyJ.*\..*\./.test(key ?? '');
  if (provider === 'azure' && !isEntraToken) return async () => ({ 'api-key': key });
  return async () => ({ authorization: key && `Bearer ${key}` });
}

/** Azure's library keeps the token, and renews it before it expires. */
function entraCredential(): () => Promise<{ authorization: string }> {
  const tokenProvider = lazy(async () => {
    const { DefaultAzureCredential, getBearerTokenProvider } = await import('@azure/identity');
    return getBearerTokenProvider(new DefaultAzureCredential(), ENTRA_SCOPE);
  });
  return async () => {
    try {
      const getToken = await tokenProvider();
      return { authorization: `Bearer ${await getToken()}` };
    } catch (error) {
      throw signInError('Azure', error);
    }
  };
}
