import { register } from 'node:module';
import { fileURLToPath } from 'node:url';
import { isMainThread } from 'node:worker_threads';
import { ASSET, assetModule } from './assets.js';

// With `--import`, this lets a script in bench/ import the source unbundled, prompts and grammars included.
if (isMainThread) register(import.meta.url);

export async function load(url, context, next) {
  if (!ASSET.test(url)) return next(url, context);
  return { format: 'module', shortCircuit: true, source: await assetModule(fileURLToPath(url)) };
}
