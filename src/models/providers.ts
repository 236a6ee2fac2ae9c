import { UsageError } from '../core/errors.ts';
import type { Route } from './endpoint.ts';

/** A trimmed environment variable; nothing if it is empty. */
export type Variables = (name: string) => string | undefined;

interface RouteInput {
  model: string;
  baseUrl?: URL;
  read: Variables;
}

export interface Provider {
  name: string;
  defaultModel: string;
  /** The variables that may hold its key; the first one set wins. */
  keys: string[];
  /** How to do without a key, as a sentence for an error message. */
  withoutKey?: string;
  /** The variables by which its SDK would change hosts. They are never followed. */
  sdkUrls?: string[];
  route(wanted: RouteInput): Route;
}

/** With no model given, the first whose key is set is used. */
export const PROVIDERS: Provider[] = [
  {
    name: 'gemini',
    defaultModel: 'gemini-3.8-flash',
    keys: ['GEMINI_API_KEY', 'GOOGLE_API_KEY'],
    sdkUrls: ['GOOGLE_GEMINI_BASE_URL', 'GOOGLE_VERTEX_BASE_URL'],
    route: gemini,
  },
  {
    name: 'openai',
    defaultModel: 'gpt-6.1-sol',
    keys: ['OPENAI_API_KEY'],
    sdkUrls: ['OPENAI_BASE_URL', 'OPENAI_API_BASE'],
    route: openai,
  },
  {
    name: 'anthropic',
    defaultModel: 'claude-sonnet-5-5',
    keys: ['ANTHROPIC_API_KEY'],
    sdkUrls: ['ANTHROPIC_BASE_URL'],
    route: anthropic,
  },
  {
    name: 'azure',
    defaultModel: 'gpt-6.1-sol',
    keys: ['AZURE_OPENAI_API_KEY', 'AZURE_OPENAI_AD_TOKEN'],
    withoutKey:
      'To sign in with Microsoft Entra, set AZURE_CLIENT_ID, or after "az login" AZURE_TOKEN_CREDENTIALS=dev.',
    route: azure,
  },
  {
    name: 'bedrock',
    defaultModel: 'global.anthropic.claude-sonnet-5-5',
    keys: ['AWS_BEARER_TOKEN_BEDROCK'],
    route: bedrock,
  },
  { name: 'vertex', defaultModel: 'claude-sonnet-5-5', keys: [], route: claudeOnVertex },
  { name: 'ollama', defaultModel: 'qwen3', keys: [], route: ollama },
];

export function usesVertex(read: Variables): boolean {
  return /^(?:true|1)$/i.test(read('GOOGLE_GENAI_USE_ENTERPRISE') ?? read('GOOGLE_GENAI_USE_VERTEXAI') ?? '');
}

function gemini({ baseUrl, read }: RouteInput): Route {
  // The models hold more, but some cost double past this size.
  const route = { protocol: 'gemini', contextWindow: 200_000 } as const;
  if (!usesVertex(read)) return { ...route, ...vendor('google', 'https://generativelanguage.googleapis.com', baseUrl) };

  const project = read('GOOGLE_CLOUD_PROJECT');
  const location = read('GOOGLE_CLOUD_LOCATION') ?? 'global';
  const vertex = { project, location, credentialsFile: read('GOOGLE_APPLICATION_CREDENTIALS') };
  const url = baseUrl ?? vertexUrl(location);
  return { ...route, url, priceList: cloudPrices(url), vertex, keyless: project !== undefined };
}

function claudeOnVertex({ model, baseUrl, read }: RouteInput): Route {
  if (model.startsWith('gemini')) {
    throw new UsageError(`The provider vertex serves Claude. Use gemini/${model} with GOOGLE_GENAI_USE_VERTEXAI=true.`);
  }
  const project = read('ANTHROPIC_VERTEX_PROJECT_ID') ?? read('GOOGLE_CLOUD_PROJECT');
  if (!project) throw new UsageError("Vertex AI needs a project. Set GOOGLE_CLOUD_PROJECT to your project's ID.");
  const variable = read('CLOUD_ML_REGION') ? 'CLOUD_ML_REGION' : 'GOOGLE_CLOUD_LOCATION';
  const location = read(variable) ?? 'global';
  const url = without(/\/v1$/, baseUrl ?? vertexUrl(location, variable));
  url.pathname = url.pathname.replace(/\/?$/, '/v1');
  const vertex = { project, location, credentialsFile: read('GOOGLE_APPLICATION_CREDENTIALS') };
  return { protocol: 'anthropic', url, priceList: cloudPrices(url), contextWindow: 200_000, vertex, keyless: true };
}

function vertexUrl(location: string, variable = 'GOOGLE_CLOUD_LOCATION'): URL {
  if (!/^[a-z\d-]+$/.test(location)) {
    throw new UsageError(`${variable} is "${location}", but must be a location such as global or us-central1.`);
  }
  if (location === 'global') return new URL('https://aiplatform.googleapis.com');
  if (location === 'us' || location === 'eu') return new URL(`https://aiplatform.${location}.rep.googleapis.com`);
  return new URL(`https://${location}-aiplatform.googleapis.com`);
}

function openai({ baseUrl, read }: RouteInput): Route {
  const route = { ...vendor('openai', 'https://api.openai.com/v1', baseUrl), contextWindow: 128_000 };
  if (baseUrl) {
    const url = without(/\/(?:chat\/completions|responses)$/, baseUrl);
    return { ...route, protocol: openaiProtocolAt(baseUrl), url, keyless: true };
  }

  const headers = { 'openai-organization': read('OPENAI_ORG_ID'), 'openai-project': read('OPENAI_PROJECT_ID') };
  return { ...route, protocol: 'responses', headers };
}

const openaiProtocolAt = ({ pathname }: URL) => (/\/responses\/?$/.test(pathname) ? 'responses' : 'chat');

function anthropic({ baseUrl, read }: RouteInput): Route {
  return {
    ...vendor('anthropic', 'https://api.anthropic.com', baseUrl && without(/\/v1(?:\/messages)?$/, baseUrl)),
    protocol: 'anthropic',
    contextWindow: 200_000,
    headers: { 'anthropic-workspace-id': read('ANTHROPIC_WORKSPACE_ID') },
  };
}

function bedrock({ baseUrl, read }: RouteInput): Route {
  // No region is assumed, because it decides where the code goes.
  const region = read('AWS_REGION') ?? read('AWS_DEFAULT_REGION') ?? (baseUrl && 'us-east-1');
  if (!region || !/^[a-z\d-]+$/.test(region)) {
    throw new UsageError('Bedrock needs a region. Set AWS_REGION to one such as us-east-1.');
  }
  const [accessKeyId, secretAccessKey] = [read('AWS_ACCESS_KEY_ID'), read('AWS_SECRET_ACCESS_KEY')];
  const sessionToken = read('AWS_SESSION_TOKEN');
  const credentials = accessKeyId && secretAccessKey ? { accessKeyId, secretAccessKey, sessionToken } : undefined;
  const url = baseUrl ?? new URL(`https://bedrock-runtime.${region}.amazonaws.com`);
  const aws = { region, credentials };
  return { protocol: 'anthropic', url, priceList: cloudPrices(url), contextWindow: 200_000, aws, keyless: true };
}

/** Azure itself sets the last two, where a service has a managed identity. */
const ENTRA_VARIABLES = [
  'AZURE_CLIENT_ID',
  'AZURE_TENANT_ID',
  'AZURE_TOKEN_CREDENTIALS',
  'IDENTITY_ENDPOINT',
  'MSI_ENDPOINT',
];

/** Takes the address in each form that Azure's portal shows. */
function azure({ model, baseUrl, read }: RouteInput): Route {
  const given = baseUrl ?? URL.parse(read('AZURE_OPENAI_ENDPOINT') ?? '');
  if (!given?.protocol.startsWith('http')) {
    throw new UsageError(
      'Azure needs the address of your resource. Set the base URL or AZURE_OPENAI_ENDPOINT to https://NAME.openai.azure.com.',
    );
  }
  const url = without(/\/(?:openai(?:\/.*)?|v1)$/, given);
  const root = `${url.pathname.replace(/\/$/, '')}/openai`;
  const protocol = openaiProtocolAt(given);
  const deployment = /\/openai\/deployments\/([^/]+)/.exec(given.pathname)?.[1];
  const dated = /^\d/.test(url.searchParams.get('api-version') ?? '');

  const responsesUrl = new URL(url);
  responsesUrl.pathname = `${root}/v1`;
  if (dated) responsesUrl.searchParams.delete('api-version');

  if (!deployment && !dated) url.pathname = `${root}/v1`;
  else url.pathname = protocol === 'responses' ? root : `${root}/deployments/${deployment ?? model}`;
  if (deployment && !dated) url.searchParams.set('api-version', '2024-10-21');
  // Without one of these variables, a missing key is more likely a mistake than a wish to sign in.
  const entra = ENTRA_VARIABLES.some(read);
  const route = { protocol, url, responsesUrl, model: deployment ?? model, priceList: cloudPrices(url) } as const;
  return { ...route, contextWindow: 128_000, entra, keyless: entra };
}

function ollama({ baseUrl, read }: RouteInput): Route {
  const url = without(
    /\/(?:api(?:\/chat)?|chat\/completions)$/,
    baseUrl ?? ollamaHost(read('OLLAMA_HOST') ?? '127.0.0.1'),
  );
  // Only Ollama's own API can ask for a window. On /v1 the server's default holds, and may be this small.
  if (url.pathname.endsWith('/v1')) return { protocol: 'chat', url, contextWindow: 4096, keyless: true };
  return { protocol: 'ollama', url, contextWindow: 32_768, keyless: true };
}

function ollamaHost(host: string): URL {
  const url = URL.parse(host.includes('://') ? host : `http://${host}${/:\d+$/.test(host) ? '' : ':11434'}`);
  if (!url) throw new UsageError(`OLLAMA_HOST is "${host}", but must be an address such as localhost:11434.`);
  return url;
}

/** A vendor's prices hold on its own host only: a gateway may charge anything for a model of the same name. */
function vendor(priceList: string, home: string, url = new URL(home)): Pick<Route, 'url' | 'priceList'> {
  return url.origin === new URL(home).origin ? { url, priceList } : { url };
}

const CLOUD_HOSTS = {
  aws: /^bedrock-runtime\.(?!us-gov)[a-z\d-]+\.amazonaws\.com$/,
  azure: /\.(?:openai|cognitiveservices|services\.ai)\.azure\.com$/,
  google: /^(?:[a-z\d-]+-)?aiplatform\.(?:\w+\.rep\.)?googleapis\.com$/,
};

const cloudPrices = ({ hostname }: URL) => Object.entries(CLOUD_HOSTS).find(([, host]) => host.test(hostname))?.[0];

/** People paste the URL of a whole request where its root is wanted. */
function without(suffix: RegExp, url: URL): URL {
  const root = new URL(url);
  root.pathname = url.pathname.replace(/\/+$/, '').replace(suffix, '');
  return root;
}
