import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { ASSET, assetModule } from './scripts/assets.js';

/** For `npm run test:quick`: the fastest tests of each layer, and whole reviews in one process. */
const QUICK = [
  'test/{findings,safety,report,content}/*',
  'test/agent/{loop,schedule}',
  'test/pipeline/{review,coverage,failures}',
  'test/diff/{parse,moves}',
  'test/config/{options,guidance}',
  'test/structure/outline',
  'test/repo/compare',
  'test/models/{choice,protocols,retry}',
  'test/forges/{shared/threads,github/addresses,gitlab/addresses,launchpad/url}',
  'test/server/{task,settings}',
].map((path) => `${path}.test.ts`);

const plugins = [{ name: 'assets', enforce: 'pre', load: (id) => (ASSET.test(id) ? assetModule(id) : null) }];
const shared = { testTimeout: 120_000, hookTimeout: 120_000, server: { deps: { inline: [ASSET] } } };
// A project that extends the root would take its `maxWorkers` too, and ignore the flag.
const project = (test) => ({ plugins, test: { ...shared, ...test } });

export default defineConfig({
  plugins,
  test: {
    ...shared,
    // The tests spend much of their time waiting for other processes.
    maxWorkers: Math.min(8, availableParallelism() + 1),
    reporters: ['dot'],
    projects: [
      project({ name: 'quick', include: QUICK }),
      project({ name: 'unit', include: ['test/**/*.test.ts'], exclude: ['test/e2e/**', ...QUICK] }),
      project({ name: 'e2e', include: ['test/e2e/**/*.test.ts'], globalSetup: 'test/support/build.ts' }),
    ],
  },
});
