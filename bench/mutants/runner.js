// Runs each test as it is, and then again with the living mutants that would have changed a value in it.

import { setMaxListeners } from 'node:events';
import { appendFileSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { TestRunner } from 'vitest';

const LOG = process.env.MUTANTS_LOG;
const OPERATIONS = {
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
};
/** A timer cannot stop an endless loop, so the mutant itself throws after this much processor time. */
const MOST_MICROSECONDS = 10e6;
const LEAST_LIMIT_MS = 15_000;

// Each run of a test adds a listener to its signal.
setMaxListeners(0);

const reached = new Set();
let active = [];
let started;
let calls = 0;

function choose(id, original, mutated) {
  if (active.length === 0 && !reached.has(id) && !isDeepStrictEqual(original, mutated())) reached.add(id);
  if (!active.includes(id)) return original;
  if (++calls % 1000 === 0 && process.cpuUsage(started).user > MOST_MICROSECONDS) throw new Error('Test timed out');
  return mutated();
}

globalThis.mutant = {
  force: (id, value, original) => choose(id, original, () => (Boolean(original) === value ? original : value)),
  operator: (id, [from, to], a, b) => choose(id, OPERATIONS[from](a, b), () => OPERATIONS[to](a, b)),
  method: (id, [from, to], object, ...args) =>
    choose(id, object[from](...args), () => (to ? object[to](...args) : object)),
};

export default class MutantRunner extends TestRunner {
  async runTask(test) {
    const run = TestRunner.getTestFn(test);
    reached.clear();
    const start = Date.now();
    await run();
    const limit = LEAST_LIMIT_MS + 3 * (Date.now() - start);
    const runInTime = () => Promise.race([run(), timeOut(limit)]);
    const log = readFileSync(LOG, 'utf8');
    const living = [...reached].filter((id) => !log.includes(`${id} killed`) && !log.includes(`${id} timeout`));
    const results = await tryMutants(living, runInTime);
    // A test that cannot be run twice would seem to kill every mutant.
    if (results.some((line) => !line.includes('survived'))) await run();
    appendFileSync(LOG, results.join(''));
  }
}

/** Most mutants survive most tests, so they are tried together first. Only a mutant that fails alone counts as killed. */
async function tryMutants(ids, run) {
  if (ids.length === 0) return [];
  [active, started] = [ids, process.cpuUsage()];
  const result = await resultOf(run);
  active = [];
  if (result === 'survived' || ids.length === 1) return ids.map((id) => `${id} ${result}\n`);
  const half = Math.ceil(ids.length / 2);
  return [...(await tryMutants(ids.slice(0, half), run)), ...(await tryMutants(ids.slice(half), run))];
}

async function timeOut(milliseconds) {
  await setTimeout(milliseconds, undefined, { ref: false });
  throw new Error('Test timed out');
}

async function resultOf(run) {
  try {
    await run();
    return 'survived';
  } catch (error) {
    return /^Test timed out/.test(error?.message) ? 'timeout' : 'killed';
  }
}
