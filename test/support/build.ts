import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { bundle } from '../../scripts/bundle.js';

/** End-to-end tests run a fresh bundle of the source, found with `inject('dist')`. */
export default async function setup({ provide }) {
  // Under node_modules, so that the server finds its unbundled packages.
  const cache = resolve('node_modules/.cache');
  mkdirSync(cache, { recursive: true });
  const folder = mkdtempSync(join(cache, 'secondlook-'));
  await bundle(join(folder, 'dist'));
  provide('dist', join(folder, 'dist'));
  return () => rmSync(folder, { recursive: true });
}
