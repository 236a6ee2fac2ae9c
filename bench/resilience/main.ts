// Runs 200 whole reviews against model servers that fail one request in five. Usage: main.ts [SEED]
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import pLimit from 'p-limit';
import { createModelServer } from '../../test/support/model-servers-http.ts';
import { createDefectiveChange, foundDefect, reviewerAnswer } from '../../test/support/model-servers-review.ts';

const REVIEWS = 200;
const FAILURE_RATE = 0.2;
const seed = process.argv[2] ?? '1';

/** The model, and the path of its base URL. */
const PROTOCOLS = [
  ['openai/m', '/v1'],
  ['openai/m', '/v1/responses'],
  ['anthropic/m', ''],
  ['bedrock/m', ''],
  ['gemini/m', ''],
  ['ollama/m', ''],
];

/** Completed and believed, this would be an all-clear. */
const HALF_A_REVIEW = '{"summary":"All is well.","findings":[';

const FAULTS = {
  503: () => ({ status: 503, body: { error: { message: 'The model is overloaded.' } } }),
  429: () => ({ status: 429, headers: { 'retry-after': '1' }, body: { error: { message: 'Too many requests.' } } }),
  stall: (answer, random) => (random() < 0.5 ? { stall: true } : { ...unfinished(answer, random), ending: 'stall' }),
  'broken stream': (answer, random) => ({ ...unfinished(answer, random), ending: random() < 0.5 ? 'drop' : undefined }),
  'cut-off': (_, random, { path }) => {
    const sendsHalfCalls = !/GenerateContent|api\/chat/.test(path);
    if (sendsHalfCalls && random() < 0.5) return { stop: 'length', calls: [['submit_review', HALF_A_REVIEW]] };
    return { stop: 'length', text: `<think>A draft: ${HALF_A_REVIEW}]}` };
  },
};

/** Ends the stream before its last three events, which is before any protocol says that the reply is complete. */
function unfinished(answer, random) {
  const share = random();
  return { ...answer, edit: (events) => events.slice(0, Math.ceil(share * (events.length - 3))) };
}

/** Each review has a sequence of its own, so the order in which reviews run changes nothing. */
function randomFor(index) {
  let drawn = 0;
  return () => createHash('sha256').update(`${seed} ${index} ${drawn++}`).digest().readUInt32BE() / 2 ** 32;
}

const totals = { reviews: 0, complete: 0, 'false all-clears': 0, requests: 0, 'invalid requests': 0 };
const faults = Object.fromEntries(Object.keys(FAULTS).map((name) => [name, 0]));
const change = createDefectiveChange();

async function runReview(index) {
  const random = randomFor(index);
  const { server, requests, complaints } = createModelServer((request) => {
    if (random() >= FAILURE_RATE) return reviewerAnswer(request);
    const name = Object.keys(FAULTS)[Math.floor(random() * Object.keys(FAULTS).length)];
    faults[name]++;
    return FAULTS[name](reviewerAnswer(request), random, request);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const [model, path] = PROTOCOLS[index % PROTOCOLS.length];
  const baseUrl = `http://127.0.0.1:${server.address().port}${path}`;
  const report = await change.review({ model, baseUrl, idleTimeout: 5 });
  server.close().closeAllConnections();

  totals.reviews++;
  totals.requests += requests.length;
  totals['invalid requests'] += complaints.length;
  if (foundDefect(report)) totals.complete++;
  else console.error(`Review ${index} with ${model}${path}:`, JSON.stringify(report.files), complaints);
  if (report.outcome === 'reviewed' && report.findings.length === 0) totals['false all-clears']++;
}

await pLimit(6).map(Array(REVIEWS).keys(), runReview).finally(change.remove);
console.table({ ...totals, ...faults });
process.exitCode = totals.complete === REVIEWS && totals['invalid requests'] === 0 ? 0 : 1;
