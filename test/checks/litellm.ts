// Runs whole reviews through a real LiteLLM proxy: each protocol that it serves, with each fake vendor behind it.
// It needs Python 3. LiteLLM is a second opinion on our requests, and its streams are not written by us.
import { createModelServer } from '../support/model-servers-http.ts';
import { createDefectiveChange, foundDefect, reviewerAnswer } from '../support/model-servers-review.ts';
import { listenOnLoopback, startLiteLlm } from './litellm-proxy.ts';

/** Our provider, and the path of the base URL. */
const PROTOCOLS = {
  chat: ['openai', '/v1'],
  responses: ['openai', '/v1/responses'],
  anthropic: ['anthropic', ''],
  gemini: ['gemini', ''],
};

/** The name that the proxy serves, then LiteLLM's name for the model behind it, and the path of that model's API. */
const VENDORS = {
  compatible: ['hosted_vllm/qwen3', '/v1'],
  'gpt-5.5': ['openai/gpt-5.5', '/v1'],
  'claude-sonnet-5': ['anthropic/claude-sonnet-5', ''],
  'gemini-3.5-flash': ['gemini/gemini-3.5-flash', '/v1beta'],
};

const isHandIn = ({ calls }) => calls[0][0] === 'submit_review';

function cachesWholePrompt({ body }) {
  const lastTurn = JSON.stringify(body.messages?.at(-1) ?? {});
  return Boolean(body.prompt_cache_key ?? body.cache_control) || lastTurn.includes('cache_control');
}

/** What the vendor does to the first hand-in of a review. */
const SCENARIOS = {
  healthy: (answer) => answer,
  overloaded: () => ({ status: 503, body: { error: { type: 'overloaded_error', code: 503, message: 'Overloaded' } } }),
  'broken stream': (answer) => ({ ...answer, edit: (events) => events.slice(0, -4) }),
};

let spoil = SCENARIOS.healthy;
// The fakes know only the fields that secondlook sends, and LiteLLM sends others.
const vendor = createModelServer(
  (request) => {
    const answer = reviewerAnswer(request);
    if (!isHandIn(answer)) return answer;
    const spoiled = spoil(answer);
    spoil = SCENARIOS.healthy;
    return spoiled;
  },
  { strict: false },
);
const vendorUrl = await listenOnLoopback(vendor.server);

const proxy = await startLiteLlm({
  model_list: Object.entries(VENDORS).map(([model_name, [model, path]]) => {
    return { model_name, litellm_params: { model, api_base: vendorUrl + path, api_key: 'sk-vendor' } };
  }),
  general_settings: { master_key: 'sk-loopback' },
  litellm_settings: { telemetry: false, include_cost_in_streaming_usage: true },
  router_settings: { num_retries: 0, disable_cooldowns: true },
});
const change = createDefectiveChange();

async function check(protocol, name, scenario) {
  const [provider, path] = PROTOCOLS[protocol];
  const notices = [];
  spoil = SCENARIOS[scenario];
  const before = vendor.requests.length;
  const options = { model: `${provider}/${name}`, baseUrl: proxy.url + path, timeout: 120 };
  const report = await change.review({ ...options, onProgress: (notice) => notices.push(notice) });
  const requests = vendor.requests.slice(before);
  const passed = foundDefect(report);
  if (!passed) console.error(protocol, name, scenario, report.files, notices);
  return {
    protocol,
    vendor: name,
    scenario,
    passed,
    requests: requests.length,
    'reasoning returned': requests.some(({ raw }) => raw.includes('reasoning-state-')),
    'cache hint': requests.length > 0 && requests.every(cachesWholePrompt),
    adapted: notices.some((notice) => /^The (?:server|model) (?:does not|takes no|refuses|has no)/.test(notice)),
    costed: report.usage.cost_usd > 0,
  };
}

const results = [];
for (const protocol of Object.keys(PROTOCOLS)) {
  for (const name of Object.keys(VENDORS)) {
    for (const scenario of Object.keys(SCENARIOS)) results.push(await check(protocol, name, scenario));
  }
}
change.remove();
proxy.stop();
vendor.server.close().closeAllConnections();

console.table(results);
const passed = results.filter((result) => result.passed).length;
console.log(`${passed} of ${results.length} reviews found the defect. LiteLLM's log is ${proxy.logFile}.`);
if (proxy.blocked.size > 0) console.log(`LiteLLM was kept from reaching ${[...proxy.blocked].join(', ')}.`);
process.exitCode = passed === results.length ? 0 : 1;
