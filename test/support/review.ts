import { onTestFinished } from 'vitest';
import { parseOptions } from '../../src/config/options.ts';
import { createModel } from '../../src/models/create.ts';
import { reviewChange } from '../../src/pipeline/review.ts';
import { Git } from '../../src/repo/git.ts';
import { Repository } from '../../src/repo/repository.ts';
import { Secrets } from '../../src/safety/secrets.ts';
import { finding, startChat, submit } from './chat.ts';
import { cleanEnv, createRepo, numberedLines } from './repo.ts';

/** A repository with `before` on `main`, and `after` committed on the branch `topic`. */
export function createChange(before, after) {
  const repo = createRepo(before);
  repo.git('switch', '--quiet', '--create', 'topic');
  if (after) repo.commit(after);
  return repo;
}

/** The product's view of a test repository. */
export function openRepository(repo, env = {}) {
  const repository = new Repository(new Git(repo.dir, { ...cleanEnv, ...env }));
  onTestFinished(() => repository.close());
  return repository;
}

/** Holds what a forge's comments would. */
export class MemoryDiscussion {
  history = { coverage: {}, findings: [] };

  async recall() {
    return structuredClone(this.history);
  }

  async publish(report, coverage) {
    const stored = ({ excerpt, status, ...finding }) => ({ ...finding, status: status === 'new' ? 'open' : status });
    this.history = { coverage, findings: report.findings.map(stored) };
    return report;
  }
}

/**
 * A forge and a run for HEAD against `main`, through real git and the real SDK. `script` is as for `startChat`; `options` are spelled as
 * flags; `change` overrides what the forge gives; the rest goes into the run.
 */
export async function stage(repo, script = [submit()], { options = {}, env = {}, change, discussion, ...run } = {}) {
  const chat = await startChat(script);
  const repository = openRepository(repo, env);
  const fetchChange = async () => {
    const [policy, head, base] = repo.git('rev-parse', 'main', 'HEAD', 'main...HEAD').match(/\w+/g).toSpliced(2, 2);
    return {
      title: 'A change',
      description: '',
      files: await repository.compare(base, head),
      head: repository.snapshot(head),
      base: repository.snapshot(base),
      policy: repository.snapshot(policy),
      revision: head,
      ...change,
    };
  };
  const parsed = parseOptions((name) => options[name], chat.env);
  const model = createModel(parsed, env, { sleep: async () => {} });
  return {
    chat,
    forge: { fetchChange, discussion, close: () => repository.close() },
    run: { model, options: parsed, secrets: new Secrets(env), post: Boolean(discussion), ...run },
  };
}

/** Reviews what `stage` sets up. */
export async function review(repo, script?, setup?) {
  const { chat, forge, run } = await stage(repo, script, setup);
  const report = await reviewChange(forge, run);
  const { requests } = chat;
  return { ...report, report, requests, sent: requests.map(({ text }) => text).join('\n') };
}

/** What the tools answered in the turn before this request. */
export function resultsIn({ messages }) {
  return messages.slice(messages.findLastIndex(({ role }) => role === 'assistant') + 1).flatMap((message) => {
    return message.role === 'tool' ? message.content : [];
  });
}

/** What the model is told when it makes these calls in one turn. */
export async function callTools(repo, calls, setup?) {
  const { requests } = await review(repo, [{ calls }, submit()], setup);
  return resultsIn(requests[1]);
}

export const MEAN = {
  before: 'export function mean(values) {\n  if (values.length === 0) return 0;\n  return sum(values) / count;\n}\n',
  after: 'export function mean(values) {\n  const total = sum(values);\n  return total / values.length;\n}\n',
};

/** A small change with one defect, and the finding that a model would hand in for it. */
export const meanChange = (others = {}) =>
  createChange({ 'mean.js': MEAN.before, ...others }, { 'mean.js': MEAN.after });
export const meanFinding = (fields?) => finding({ path: 'mean.js', quote: 'return total / values.length;', ...fields });

/** `count` files of `lines` distinct lines, each in a folder of its own. */
export function manyFiles(count, lines) {
  const entries = Array.from({ length: count }, (_, n) => [`part${n}/code.js`, numberedLines(lines, `part${n}_`)]);
  return Object.fromEntries(entries);
}

export const statusesOf = ({ files }) => Object.fromEntries(files.map(({ path, status }) => [path, status]));

/** Only the files that have a reason. */
export const reasonsOf = ({ files }) =>
  Object.fromEntries(files.filter(({ reason }) => reason).map(({ path, reason }) => [path, reason]));
