import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { ASSET, assetModule } from './scripts/assets.js';

export default defineConfig({
  plugins: [{ name: 'assets', enforce: 'pre', load: (id) => (ASSET.test(id) ? assetModule(id) : null) }],
  test: {
    // The tests spend much of their time waiting for other processes.
    maxWorkers: Math.min(8, availableParallelism() + 1),
    reporters: ['dot'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    server: { deps: { inline: [ASSET] } },
    projects: [
      { extends: true, test: { name: 'unit', include: ['test/**/*.test.ts'], exclude: ['test/e2e/**'] } },
      {
        extends: true,
        test: { name: 'e2e', include: ['test/e2e/**/*.test.ts'], globalSetup: 'test/support/build.ts' },
      },
    ],
  },
});
