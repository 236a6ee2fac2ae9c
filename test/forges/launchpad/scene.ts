import { parseOptions } from '../../../src/config/options.ts';
import { launchpadForge } from '../../../src/forges/launchpad/forge.ts';
import { createModel } from '../../../src/models/create.ts';
import { reviewChange } from '../../../src/pipeline/review.ts';
import { Secrets } from '../../../src/safety/secrets.ts';
import { finding, startChat, submit } from '../../support/chat.ts';
import { startProposal } from '../../support/launchpad/index.ts';
import { numberedLines } from '../../support/repo.ts';

export const BEFORE = numberedLines(40);
export const AFTER = BEFORE.replace('value20 = 20', 'mean = sum / count');

export const MEAN = finding({ path: 'a.js', quote: 'const mean = sum / count;', title: 'Division by zero' });

/** A proposal, by default of one edit in the middle of a.js, and a way to run the whole pipeline on it. */
export async function startScene(before = { 'a.js': BEFORE }, after = { 'a.js': AFTER }, fields = {}) {
  const scene = await startProposal(before, after, fields);
  return { ...scene, review: (...args) => reviewProposal(scene.proposal, ...args) };
}

/** `script` is the findings to submit, or a function as for `startChat`. It posts unless `run` says otherwise. */
export async function reviewProposal(proposal, script = [], { env = proposal.launchpad.env, ...run } = {}) {
  const chat = await startChat(Array.isArray(script) ? [submit(script)] : script);
  const options = parseOptions(() => undefined, chat.env);
  const model = createModel(options, {}, { sleep: async () => {} });
  const secrets = new Secrets();
  const report = await reviewChange(launchpadForge(proposal, env, secrets), {
    model,
    options,
    secrets,
    post: true,
    ...run,
  });
  return { ...report, asked: chat.requests.length, sent: chat.requests.map(({ text }) => text).join('\n') };
}
