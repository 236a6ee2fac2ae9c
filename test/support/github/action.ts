import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { startChat, submit } from '../chat.ts';
import { start } from '../process.ts';
import { tempDir } from '../repo.ts';
import { startPull } from './index.ts';

export const MODEL_KEY = 'model-key-0123456789';

/**
 * `startPull` with a scripted model. `run` takes the model's answers and the options of `runAction`, and adds to its
 * result what that one run `asked` of the model, and its `calls` and `writes` to GitHub.
 */
export async function startAction(before, after, fields?) {
  const [scene, chat] = await Promise.all([startPull(before, after, fields), startChat()]);
  const { github, pull } = scene;
  const model = { model: 'openai/scripted', 'base-url': chat.url, 'api-key': MODEL_KEY };

  async function run(script = submit(), { inputs = {}, ...options } = {}) {
    const [asked, calls, writes] = [chat.requests.length, github.requests.length, github.writes.length];
    const answers = [script].flat();
    chat.script =
      typeof script === 'function' ? script : () => answers[chat.requests.length - asked - 1] ?? answers.at(-1);
    const result = await runAction(pull, { ...options, inputs: { ...model, ...inputs } });
    return {
      ...result,
      asked: chat.requests.slice(asked),
      calls: github.requests.slice(calls),
      writes: github.writes.slice(writes),
    };
  }
  return { ...scene, chat, run };
}

/** The options for a run that a comment starts. It posts the comment. */
export const commented = (pull, login, body) => ({ event: 'issue_comment', payload: pull.commentEvent(login, body) });

export const dispatched = (inputs = {}) => ({ event: 'workflow_dispatch', payload: { inputs } });

/** What people see of the one summary comment. */
export function summaryOf(pull) {
  const summaries = pull.comments.filter(({ user }) => user.login === 'github-actions[bot]');
  expect(summaries).toHaveLength(1);
  return summaries[0].body.replace(/<!--.*?-->/g, '');
}

/** Where each inline comment was made, as `path:line`. */
export const placesOf = (pull) =>
  pull.reviewComments.filter((each) => !each.in_reply_to_id).map((each) => `${each.path}:${each.original_line}`);

/** Runs the bundled Action on a pull request as the runner would: in an empty workspace, with inputs as variables. */
async function runAction(pull, options = {}) {
  const {
    event = 'pull_request',
    payload = pull.event(),
    inputs = {},
    env = {},
    entry = 'action.js',
    onStart,
  } = options;
  const { github, fullName } = pull.repository;
  const temp = tempDir();
  const [eventFile, outputFile, summaryFile] = ['event.json', 'output', 'summary.md'].map((name) => join(temp, name));
  writeFileSync(eventFile, JSON.stringify(payload));
  for (const file of [outputFile, summaryFile]) writeFileSync(file, '');

  const given = Object.entries({ 'github-token': github.token, ...inputs });
  const { child, done } = start(entry, [], {
    cwd: tempDir(),
    env: {
      ...github.env,
      ...Object.fromEntries(given.map(([name, value]) => [`INPUT_${name.toUpperCase()}`, String(value)])),
      GITHUB_ACTIONS: 'true',
      GITHUB_REPOSITORY: fullName,
      GITHUB_ACTOR: payload.sender?.login,
      GITHUB_EVENT_NAME: event,
      GITHUB_EVENT_PATH: eventFile,
      GITHUB_OUTPUT: outputFile,
      GITHUB_STEP_SUMMARY: summaryFile,
      RUNNER_TEMP: temp,
      ...env,
    },
  });
  onStart?.(child);
  const result = await done;

  const lines = `${result.stdout}\n${result.stderr}`.split(/[\r\n]/).filter((line) => !line.startsWith('::add-mask::'));
  const outputs = readFileSync(outputFile, 'utf8').matchAll(/^(.+)<<(.+)\n([\s\S]*?)\n\2$/gm);
  return {
    ...result,
    outputs: Object.fromEntries([...outputs].map(([, name, , value]) => [name, value])),
    summary: readFileSync(summaryFile, 'utf8'),
    /** What the runner would show, and the lines of it that it would act on. */
    log: lines.join('\n'),
    commands: lines.filter((line) => /^\s*::|##\[/.test(line)),
  };
}
