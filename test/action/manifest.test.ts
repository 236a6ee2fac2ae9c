import { readdirSync, readFileSync } from 'node:fs';
import { validateAction, validateWorkflow } from '@action-validator/core';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { parse } from 'yaml';
import { readInputs } from '../../src/action/inputs.ts';
import { Step } from '../../src/action/step.ts';
import { Secrets } from '../../src/safety/secrets.ts';
import { VERSION } from '../../src/version.ts';
import { tempDir } from '../support/repo.ts';

const read = (path) => readFileSync(path, 'utf8');
const action = parse(read('action.yml'));
const manual = read('docs/action.md');
const workflows = ['examples/workflows', '.github/workflows'].flatMap((folder) =>
  readdirSync(folder).map((name) => `${folder}/${name}`),
);

/** The rows of the table under a heading, as `{ name: the next cell }`. */
function tableOf(heading) {
  const section = manual.split(/^## /m).find((text) => text.startsWith(heading));
  return Object.fromEntries(
    [...section.matchAll(/^\| `(.+?)` *\|(.*?)\|/gm)].map(([, name, cell]) => [name, cell.trim()]),
  );
}

/** Gives the code a runner whose inputs are empty, and notes which it asks for. */
function inputsAskedFor() {
  const asked = [];
  const { env } = process;
  const get = (_, name) => void (/^INPUT_/.test(name) && asked.push(name.slice('INPUT_'.length).toLowerCase()));
  process.env = new Proxy({}, { get });
  try {
    readInputs({ GITHUB_TOKEN: 'short' }, new Secrets());
    return asked;
  } finally {
    process.env = env;
  }
}

describe("GitHub's schemas", () => {
  it('accept action.yml', () => {
    // The validator's copy of the schema is older than this runtime.
    expect(action.runs).toEqual({ using: 'node24', main: 'dist/action.js' });
    expect(validateAction(read('action.yml').replace('node24', 'node20')).errors).toEqual([]);
  });

  it.each(workflows)('accept %s, which gives the Action only inputs that it has', (path) => {
    expect(validateWorkflow(read(path)).errors).toEqual([]);
    const steps = Object.values(parse(read(path)).jobs).flatMap(({ steps = [] }) => steps);
    const given = steps.filter(({ uses }) => /secondlook@|^\.\/$/.test(uses)).flatMap((step) => Object.keys(step.with));
    expect(Object.keys(action.inputs)).toEqual(expect.arrayContaining(given));
  });

  it('refuse a mistake', () => {
    expect(validateWorkflow(read(workflows[0]).replace('runs-on', 'run-on')).errors).not.toEqual([]);
    expect(validateAction(read('action.yml').replace('main:', 'mane:').replace('node24', 'node20')).errors).not.toEqual(
      [],
    );
  });
});

describe('action.yml, the manual and the code', () => {
  it('have the same inputs', () => {
    expect(Object.keys(tableOf('Inputs'))).toEqual(Object.keys(action.inputs));
    expect(new Set(inputsAskedFor())).toEqual(new Set(Object.keys(action.inputs)));
  });

  it('have the same outputs', () => {
    const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
    vi.stubEnv('GITHUB_OUTPUT', '');
    onTestFinished(() => void vi.unstubAllEnvs());
    new Step({ RUNNER_TEMP: tempDir() }, new Secrets()).skip('Nothing to do.');
    const set = write.mock.calls.flatMap(([line]) => /^::set-output name=([\w-]+)/.exec(line)?.[1] ?? []);
    write.mockRestore();
    expect(set).toEqual(Object.keys(action.outputs));
    expect(Object.keys(tableOf('Outputs'))).toEqual(set);
  });

  it('show the same workflow', () => {
    for (const page of [manual, read('README.md')]) {
      expect(page).toContain(`\`\`\`yaml\n${read('examples/workflows/secondlook.yml')}\`\`\``);
    }
  });
});

it('runs the gate again when a label is taken off, since it may have passed only because of that label', () => {
  expect(parse(read('examples/workflows/gate.yml')).on.pull_request.types).toContain('unlabeled');
});

it('pins the current version in every page and example', () => {
  const pages = readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : []));
  const pins = ['README.md', ...pages, ...workflows].flatMap((path) =>
    [...read(path).matchAll(/(?:\/secondlook@| rev: )([\w.]*\w)/g)].map(([, pin]) => ({ path, pin })),
  );
  expect(pins.map(({ path }) => path)).toEqual(expect.arrayContaining(['README.md', 'docs/cli.md']));
  expect(pins.filter(({ pin }) => pin !== `v${VERSION}`)).toEqual([]);
});

describe.each(workflows.filter((path) => read(path).includes('api-key')))('%s', (path) => {
  const { on, jobs } = parse(read(path));

  it('has a trigger for a draft marked ready, a new base branch, a question and all that the notices advise', () => {
    expect(on.pull_request.types).toEqual(expect.arrayContaining(['ready_for_review', 'edited']));
    const events = ['issue_comment', 'pull_request_review_comment', 'workflow_dispatch'];
    expect(Object.keys(on)).toEqual(expect.arrayContaining(events));
  });

  it('gives each comment its own concurrency group, so that none is cancelled', () => {
    // Of these events, only `pull_request` has a number at the top of its payload.
    expect(jobs.review.concurrency).toMatch(/{{ github\.event\.number \|\| github\.run_id }}$/);
  });
});
