// Mutation testing: breaks the source in small ways, one at a time, and lists the breaks that no nearby test notices.
// Usage: node bench/mutants/main.js [--count 250] [--seed 1] [--only ID,ID] [TEST_PATH ...]

import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { parseArgs } from 'node:util';
import { startVitest } from 'vitest/node';
import config from '../../vitest.config.js';
import { findMutants, withSwitches } from './mutants.js';

const SOURCES = ['src/pipeline', 'src/findings', 'src/safety'];
const TESTS = ['test/pipeline', 'test/findings', 'test/safety', 'test/agent'];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    count: { type: 'string', default: '250' },
    seed: { type: 'string', default: '1' },
    only: { type: 'string' },
  },
});
const all = await findMutants(SOURCES, values.seed);
const sample = values.only ? all.filter(({ id }) => values.only.includes(id)) : all.slice(0, Number(values.count));

const folder = mkdtempSync(join(tmpdir(), 'mutants-'));
const log = join(folder, 'log');
writeFileSync(log, '');

const switches = {
  name: 'mutants',
  enforce: 'pre',
  transform(source, file) {
    const own = sample.filter(({ path }) => path === relative('.', file));
    return own.length > 0 ? withSwitches(source, own) : null;
  },
};
await startVitest(
  'test',
  positionals.length > 0 ? positionals : TESTS,
  {
    config: false,
    watch: false,
    include: ['test/**/*.test.ts'],
    runner: 'bench/mutants/runner.js',
    env: { MUTANTS_LOG: log },
    maxWorkers: 1,
    testTimeout: config.test.testTimeout,
    reporters: ['dot'],
    server: config.test.server,
    dangerouslyIgnoreUnhandledErrors: true,
  },
  { plugins: [...config.plugins, switches] },
);

const results = readFileSync(log, 'utf8');
rmSync(folder, { recursive: true });
const counts = { killed: 0, timeout: 0, survived: 0, unreached: 0 };
for (const { id, path, line, change, text } of sample.sort((a, b) => a.path.localeCompare(b.path) || a.line - b.line)) {
  const result = Object.keys(counts).find((each) => results.includes(`${id} ${each}`)) ?? 'unreached';
  counts[result]++;
  if (result !== 'killed')
    console.log(`${id} ${result} ${path}:${line} ${change}: ${text.replace(/\s+/g, ' ').slice(0, 110)}`);
}
console.log(`${sample.length} of ${all.length} mutants:`, counts);
