import Anthropic, { type ClientOptions } from '@anthropic-ai/sdk';
import type { Endpoint } from '../endpoint.ts';
import { ownHeaders, PLACEHOLDER_KEY, rootOf, SDK_OPTIONS } from './protocol.ts';

type MessagesClient = { messages: Pick<Anthropic['messages'], 'create'> };

/** The client for Anthropic's own API, a gateway, Bedrock or Vertex AI. Only the chosen cloud's library is loaded. */
export async function anthropicClient(endpoint: Endpoint, send: typeof fetch): Promise<MessagesClient> {
  const { url, key, aws, vertex, extraHeaders } = endpoint;
  const own = { ...endpoint.headers, ...keyHeaders(endpoint), ...Object.fromEntries(extraHeaders) };
  const options = {
    ...SDK_OPTIONS,
    baseURL: rootOf(url),
    openTelemetry: false,
    fetch: send,
    // This runs before a cloud's client signs the request, so the signature covers the headers as they are sent.
    middleware: [(request, next) => next({ ...request, headers: ownHeaders(request.headers, own) })],
  } satisfies ClientOptions;

  if (aws) {
    const { AnthropicBedrock } = await import('@anthropic-ai/bedrock-sdk');
    const { region, credentials } = aws;
    const providerChainResolver = credentials && (async () => async () => credentials);
    return new AnthropicBedrock({ ...options, apiKey: key ?? null, awsRegion: region, providerChainResolver });
  }
  if (vertex) {
    const [{ AnthropicVertex }, { GoogleAuth }] = await Promise.all([
      import('@anthropic-ai/vertex-sdk'),
      import('google-auth-library'),
    ]);
    const { project: projectId, location: region, credentialsFile: keyFilename } = vertex;
    const scopes = 'https://www.googleapis.com/auth/cloud-platform';
    const googleAuth = new GoogleAuth({ scopes, keyFilename, projectId });
    return new AnthropicVertex({ ...options, region, projectId, googleAuth });
  }
  return new Anthropic({ ...options, apiKey: PLACEHOLDER_KEY });
}

/** Gateways may know only the older header, so they get both. Bedrock refuses a request that has both. */
function keyHeaders({ url, key, model, aws }: Endpoint): Record<string, string | undefined> {
  if (!key) return {};
  const isBedrock =
    aws ||
    /(?:^|\.)anthropic\.claude/.test(model) ||
    /^bedrock[\w.-]*\.(?:amazonaws\.com|api\.aws)$/.test(url.hostname) ||
    /^(?:ABSK|bedrock-api-key-)/.test(key);
  const needsOnlyBearer = isBedrock || url.host === 'api.anthropic.com';
  return { authorization: `Bearer ${key}`, 'x-api-key': needsOnlyBearer ? undefined : key };
}
