import { headerSecrets } from '../config/options.ts';
import { causes, describeNetworkError, isUnreachable, OversizeError, wasDropped } from '../net/errors.ts';
import { clip, oneLine } from '../safety/text.ts';
import type { Endpoint } from './endpoint.ts';
import { type Failure, isWebPage, UNFINISHED_STREAM, UNPARSED_CALL } from './failure.ts';
import type { ModelErrorKind } from './model.ts';

export interface Diagnosis {
  kind: ModelErrorKind;
  /** One line: the cause, then the fix. */
  message: string;
  /** Set where the same request may work later: the cause, in a few words. */
  transient?: string;
  /** The server is busy or down for a while, so waiting and sending less will help. */
  outage?: boolean;
  /** The server has worked before, and nothing shows that the request is at fault, so more retries are worth it. */
  likelyToPass?: boolean;
  /** The model is out of quota or gone, though the key is right. */
  unavailable?: boolean;
}

interface RequestFacts {
  hasTools: boolean;
  /** The server has answered an earlier request, so its address is right. */
  hasAnswered: boolean;
  /** It has answered another request since this one was first made. */
  answersOthers: boolean;
}

/** 520 to 524 come from Cloudflare, which is in front of many model services. */
const OUTAGE_STATUSES = [502, 503, 504, 520, 521, 522, 523, 524, 529];

// Providers agree on no codes, so these match loosely. The tests hold a real wording for each.
const BILLING =
  /insufficient_quota|credit.balance|insufficient (?:credits|balance)|(?:spend|usage)_limit_(?:exceeded|reached)|billing_(?:error|required|unavailable|hard_limit|not_active|disabled)|credits are depleted/i;
const DAILY_QUOTA = /per.?day|daily (?:quota|limit)/i;
const BAD_KEY = /api.key.(?:not.valid|invalid|expired)|(?:invalid|incorrect).api.key|authentication_error/i;
const TOO_LONG =
  /context.(?:length|window|size|limit)|maximum (?:number of tokens|(?:model|prompt) length)|(?:prompt|input) (?:is )?too long|request.too.large/i;
const NO_TOOLS =
  /(?:not|n't) support (?:tool|function)|(?:tools?|tool (?:use|calling)|function.calling)\W* (?:is |are )?(?:not (?:supported|enabled)|unsupported)|(?:unsupported|unrecognized|unknown) [\w ]{0,30}\W+tools\b|support tool use|enable-auto-tool-choice|--jinja/i;
const NO_MODEL =
  /model_not_found|(?:invalid|unknown) model|not a valid model|model not exist|model identifier is invalid|model_decommissioned/i;
const OVERLOADED = /overloaded|high demand|at capacity/i;
const FILTER =
  /content_filter|content_policy_violation|ContentPolicyViolation|ResponsibleAIPolicyViolation|content (?:filtering|management) policy|data_?inspection_?failed|flagged (?:for|as|by)|Content Exists Risk/i;

/** The name of the content filter that refused the request, if that is what happened. */
export function filterIn({ status, text }: Failure): string | undefined {
  const match = [200, 400, 403, 422, 451].includes(status) ? FILTER.exec(text)?.[0] : undefined;
  const category = /"(\w+)":\{[^{}]*"filtered":true/.exec(text)?.[1];
  return match && [match.includes(' ') ? 'content_filter' : match, category].filter(Boolean).join(': ');
}

export function diagnose(failure: Failure, endpoint: Endpoint, facts: RequestFacts): Diagnosis {
  const { hasTools, hasAnswered, answersOthers } = facts;
  const { url, status, text, network, silence } = failure;
  if (network) return diagnoseNetwork(network, url, hasAnswered);
  if (silence) {
    const transient = `${url.host} sent nothing for ${silence} s`;
    return {
      kind: 'failed',
      message: `${transient}. If the model is only slow, raise idle-timeout.`,
      transient,
      likelyToPass: hasAnswered,
    };
  }
  if (text === UNFINISHED_STREAM) {
    const transient = `The reply from ${url.host} ended before it was complete`;
    return {
      kind: 'failed',
      message: `${transient}. Try again, and check the time limits of any gateway on the way.`,
      transient,
      likelyToPass: hasAnswered,
    };
  }

  const detail = [status, quote(failure, endpoint)].filter(Boolean).join(': ');
  const permanent = (kind: ModelErrorKind, cause: string, fix: string) => ({
    kind,
    message: `${url.host} ${cause} (${detail}). ${fix}`,
  });
  const retryable = (cause: string, fix: string, outage: boolean) => ({
    ...permanent('failed', cause, fix),
    transient: `${url.host} ${cause}`,
    outage,
  });
  const unavailable = (cause: string, fix: string) => ({ ...permanent('fatal', cause, fix), unavailable: true });

  if (status === 401 || BAD_KEY.test(text)) return permanent('fatal', ...unauthorized(endpoint));
  if (status === 402 || BILLING.test(text)) {
    return unavailable('says that the account is out of credit', 'Check its billing and spending limits.');
  }
  if (status === 429 && DAILY_QUOTA.test(text)) {
    return unavailable('says that the daily quota is used up', 'Try tomorrow, raise the quota, or use another model.');
  }
  // A request that is larger than a whole minute's allowance comes as a 429, and no wait would help it.
  if (status === 413 || (status === 429 ? /request too large/i : TOO_LONG).test(text)) {
    return permanent('context', 'says that the request is too long', 'Set context-window to what the model takes.');
  }
  if (status === 429)
    return retryable('is limiting the rate of requests', 'Try again later, or lower concurrency.', true);
  if (hasTools && NO_TOOLS.test(text)) {
    return permanent(
      'no-tools',
      `cannot call tools with ${endpoint.model}`,
      'Turn tool calling on, or use another model.',
    );
  }
  if (status === 403)
    return permanent('fatal', 'denied access', `Check that ${credential(endpoint)} may use ${endpoint.model}.`);
  if (status === 407) return permanent('fatal', 'is behind a proxy that wants a password', 'Give it in HTTP_PROXY.');
  if (status === 404 || status === 405 || status === 410 || NO_MODEL.test(text)) {
    return unavailable(`has no model "${endpoint.model}" at ${url.pathname}`, notFound(endpoint));
  }
  if (status >= 300 && status < 400) {
    const target = URL.parse(failure.headers.get('location') ?? '', url.href) ?? url;
    return permanent(
      'fatal',
      `redirects to ${target.origin}${target.pathname}`,
      'Set the base URL to the final address.',
    );
  }
  if (status < 300 && isWebPage(text)) {
    return permanent('fatal', 'sent a web page', 'Set the base URL to the root of the API, which often ends in /v1.');
  }
  if (status < 300 || status >= 500 || status === 408 || status === 409) {
    const outage = OUTAGE_STATUSES.includes(status) || OVERLOADED.test(text);
    const cause = `failed with ${status < 300 ? 'an error in its answer' : status}`;
    const likelyToPass = hasAnswered && !answersOthers && text !== UNPARSED_CALL;
    return { ...retryable(cause, 'Try again later.', outage), likelyToPass };
  }
  return permanent(
    'failed',
    'refused the request',
    `Check that it serves ${endpoint.model} as the provider ${endpoint.provider}.`,
  );
}

function diagnoseNetwork(error: unknown, url: URL, hasAnswered: boolean): Diagnosis {
  if (causes(error).some((each) => each instanceof OversizeError)) {
    return {
      kind: 'failed',
      message: `The reply from ${url.host} did not end. Check that the server obeys the output cap.`,
    };
  }
  const message = describeNetworkError(error, url);
  if (wasDropped(error))
    return {
      kind: 'failed',
      message,
      transient: `The connection to ${url.host} was dropped`,
      likelyToPass: hasAnswered,
    };
  if (!isUnreachable(error)) return { kind: 'fatal', message };
  if (!hasAnswered) return { kind: 'fatal', message, unavailable: true };
  return { kind: 'failed', message, transient: `${url.host} can no longer be reached`, outage: true };
}

function unauthorized(endpoint: Endpoint): [cause: string, fix: string] {
  if (endpoint.key || cloudAccount(endpoint) || endpoint.extraHeaders.length > 0)
    return ['rejected the key', `Check ${credential(endpoint)}.`];
  return ['wants a key', `Give it in ${endpoint.keySource}.`];
}

function credential(endpoint: Endpoint): string {
  const { key, keySource, extraHeaders } = endpoint;
  const own = key ? `the key in ${keySource}` : cloudAccount(endpoint);
  if (extraHeaders.length === 0) return own ?? `the key in ${keySource}`;
  return own ? `${own} and the header option` : 'the header option';
}

function cloudAccount({ vertex, aws, entra }: Endpoint): string | undefined {
  if (vertex) return 'your Google Cloud account';
  if (aws) return 'your AWS account';
  return entra ? 'your Azure account' : undefined;
}

function notFound({ provider, model, url }: Endpoint): string {
  if (provider === 'azure') {
    return "Azure wants the name of a deployment, not of a model: use azure/DEPLOYMENT, with the resource's address as the base URL.";
  }
  if (url.hostname.endsWith('.azure.com')) return 'For Azure, use azure/DEPLOYMENT with AZURE_OPENAI_API_KEY.';
  if (provider === 'bedrock') return 'Use the ID of an inference profile that your region offers.';
  if (provider === 'ollama') return `Run "ollama pull ${model}", or check the base URL.`;
  return `Check the model's name and the base URL${provider === 'openai' ? ', which often ends in /v1' : ''}.`;
}

/** Some servers repeat the credentials that they were sent. */
function quote({ serverMessage, credentials }: Failure, { extraHeaders }: Endpoint): string {
  if (isWebPage(serverMessage)) return '';
  const secrets = headerSecrets({ header: [...credentials, ...extraHeaders.map((pair) => pair.join(':'))] });
  const masked = secrets
    .filter(({ length }) => length >= 8)
    .reduce((text, each) => text.replaceAll(each, '…'), serverMessage);
  return clip(oneLine(masked).replace(/\.$/, ''), 240);
}
