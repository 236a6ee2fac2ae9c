import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { cpus, loadavg } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { bundle } from '../../scripts/bundle.js';
import { Fleet } from './fleet.ts';
import { burst, faults } from './scenarios.ts';
import { tally } from './tally.ts';
import { startWorld } from './world.ts';

const RUNS = {
  faults: { scenario: faults, processes: 2, postgresql: true },
  postgresql: { scenario: burst, processes: 2, postgresql: true },
  intake: { scenario: burst, processes: 2, postgresql: true, intake: true },
  pglite: { scenario: burst, processes: 1, postgresql: false },
};

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { pulls: { type: 'string', default: '200' } },
});
const names = positionals.length > 0 ? positionals : Object.keys(RUNS);
const pulls = Number(values.pulls);
const usable = names.every((name) => name in RUNS) && Number.isInteger(pulls) && pulls >= 20 && pulls <= 1000;
if (!usable || !process.env.TEST_DATABASE_CTL) {
  console.error(`usage: npm run bench:server -- [${Object.keys(RUNS).join('|')}]... [--pulls 20..1000]`);
  process.exit(2);
}

// Under node_modules, so that the server finds its unbundled packages.
const cache = fileURLToPath(new URL('../../node_modules/.cache', import.meta.url));
mkdirSync(cache, { recursive: true });
const folder = mkdtempSync(join(cache, 'secondlook-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(130));
await bundle(join(folder, 'dist'));

console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}`);
for (const name of names) {
  const figures = await run(name, RUNS[name]);
  console.log(`\n${name}`);
  for (const [label, value] of Object.entries(figures)) console.log(`  ${label.padEnd(36)}${value}`);
  if (figures['reviews lost'] + figures['comments doubled'] + figures['unasked exits'] > 0) process.exitCode = 1;
}

async function run(name, { scenario, ...layout }) {
  const load = loadavg()[0].toFixed(1);
  const world = await startWorld(join(folder, name), pulls);
  const fleet = new Fleet(join(folder, 'dist'), { ...world.env, DATA_DIR: join(folder, name, 'data') });
  try {
    await fleet.start(layout);
    const { deliveries, figures } = await scenario(world, fleet);
    return { 'load average before': load, ...figures, ...tally(world, fleet, deliveries) };
  } finally {
    await fleet.close();
    world.close();
  }
}
