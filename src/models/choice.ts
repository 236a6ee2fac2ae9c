import { DEFAULT_IDLE_TIMEOUT, type Options, splitHeader } from '../config/options.ts';
import { UsageError } from '../core/errors.ts';
import type { Endpoint } from './endpoint.ts';
import { PROVIDERS, type Provider, usesVertex, type Variables } from './providers.ts';

/** The operator's options. A model is written as `provider` or `provider/name`. */
export interface ModelChoice extends Partial<Options> {
  /** Takes the place of the provider's variable. */
  apiKey?: string;
}

export class MissingKeyError extends UsageError {}

const GIVEN_KEY = 'the api-key input or --api-key-file';
const LOOPBACK = /^(?:localhost|127(?:\.\d+){3}|\[::1\])$/;

export function resolveEndpoint(choice: ModelChoice, env: NodeJS.ProcessEnv): Endpoint {
  const read: Variables = (name) => env[name]?.trim() || undefined;
  const givenKey = choice.apiKey?.trim() || undefined;
  const baseUrl = parseBaseUrl(choice.baseUrl?.trim());
  const { provider, name } = parseModel(choice.model?.trim() || detectProvider(read, givenKey, baseUrl));

  const variable = provider.keys.find(read);
  const key = givenKey ?? (variable && read(variable));
  const keySource = (!givenKey && (variable ?? provider.keys[0])) || GIVEN_KEY;
  if (key && /[^\x21-\x7e]/.test(key)) {
    throw new UsageError(`The key in ${keySource} has a space, line break or odd character in it. Copy it again.`);
  }

  const model = name || provider.defaultModel;
  const route = provider.route({ model, baseUrl, read });
  if (key && provider.name === 'vertex') {
    throw new UsageError(`Claude on Vertex AI takes Google Cloud credentials, not a key. Leave out ${GIVEN_KEY}.`);
  }
  const extraHeaders = (choice.header ?? []).map(splitHeader);
  // A gateway may take its credential in a header of its own.
  const hasAuthorization = extraHeaders.some(([header]) => header === 'authorization');
  if (!key && !route.keyless && !hasAuthorization && !(baseUrl && extraHeaders.length > 0)) {
    const fixes = [`Set ${provider.keys.join(' or ')}, or use ${GIVEN_KEY}.`, provider.withoutKey];
    throw new MissingKeyError(`No key for ${provider.name}. ${fixes.join(' ').trim()}`);
  }
  if (key && !givenKey && !baseUrl) refuseForeignKey(provider, route.url, keySource, read);

  const contextWindow = choice.contextWindow ?? route.contextWindow;
  const idleTimeout = choice.idleTimeout ?? DEFAULT_IDLE_TIMEOUT;
  const entra = route.entra && !key && !hasAuthorization;
  return { provider: provider.name, model, key, keySource, ...route, entra, contextWindow, extraHeaders, idleTimeout };
}

/** With the same provider it shares the key, the base URL and the headers. Another provider gets none of them. */
export function resolveFallback(choice: ModelChoice, first: Endpoint, env: NodeJS.ProcessEnv): Endpoint | undefined {
  const model = choice.fallbackModel?.trim();
  if (!model) return undefined;
  const { provider, name } = parseModel(model, 'fallback model');
  if (provider.name === first.provider) {
    const endpoint = resolveEndpoint({ ...choice, model }, env);
    // An Azure address may name the first model's deployment.
    const url = new URL(endpoint.url);
    if (provider.name === 'azure' && name) url.pathname = url.pathname.replace(/(?<=\/deployments\/)[^/]+$/, name);
    return { ...endpoint, url, model: name || endpoint.model };
  }

  try {
    return resolveEndpoint({ model, idleTimeout: choice.idleTimeout }, env);
  } catch (error) {
    if (!(error instanceof MissingKeyError)) throw error;
    throw new MissingKeyError(`No key for the fallback model ${model}. Set ${provider.keys.join(' or ')}.`);
  }
}

function parseModel(spec: string, role = 'model'): { provider: Provider; name: string } {
  const [prefix = '', ...rest] = spec.split('/');
  const provider = PROVIDERS.find(({ name }) => name === prefix.toLowerCase());
  if (provider) return { provider, name: rest.join('/') };

  const known = PROVIDERS.map(({ name }) => name).join(', ');
  throw new UsageError(
    `The ${role} "${spec}" names no known provider. Write PROVIDER/NAME with one of ${known}; for another server, openai/${spec} and a base URL.`,
  );
}

function detectProvider(read: Variables, givenKey: string | undefined, baseUrl: URL | undefined): string {
  if (givenKey) {
    throw new UsageError(
      'An API key was given without a model. Name its provider, as in model: gemini or --model gemini.',
    );
  }
  const found = PROVIDERS.find(({ keys }) => keys.some(read))?.name ?? (usesVertex(read) ? 'gemini' : undefined);
  // A key that only happens to be set must not leave this machine for a host that it was not made for.
  if (baseUrl && !(found && LOOPBACK.test(baseUrl.hostname))) {
    throw new UsageError(`A base URL needs a model. Name what ${baseUrl.host} serves, as in --model openai/NAME.`);
  }
  if (found) return found;

  const variables = PROVIDERS.flatMap(({ keys }) => keys.slice(0, 1)).join(', ');
  throw new MissingKeyError(`No model key is set. Set one of ${variables}, or use a local model: --model ollama/NAME.`);
}

function parseBaseUrl(text: string | undefined): URL | undefined {
  if (!text) return undefined;
  const url = URL.parse(text);
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw new UsageError('The base URL is not an HTTP URL. Write it like http://localhost:8080/v1.');
  }
  if (url.username || url.password) {
    throw new UsageError(`The base URL holds a user or password. Take it out, and use ${GIVEN_KEY}.`);
  }
  return url;
}

/** Where an SDK's own variable names a gateway, the key may be the gateway's or the vendor's. Neither is guessed. */
function refuseForeignKey(provider: Provider, url: URL, keySource: string, read: Variables): void {
  const variable = provider.sdkUrls?.find((name) => read(name) && URL.parse(read(name) ?? '')?.host !== url.host);
  if (!variable) return;
  throw new UsageError(
    `${variable} is set, so the key in ${keySource} may not be meant for ${url.host}. Give the address as --base-url or SECONDLOOK_BASE_URL, or unset ${variable}.`,
  );
}
