import { readFile } from 'node:fs/promises';
import { gzipSync } from 'fflate';

export const ASSET = /\.(md|yml|wasm)$/;

/** The JavaScript module that stands for a prompt, a template or a grammar. */
export async function assetModule(path) {
  const bytes = await readFile(path);
  // fflate, unlike zlib, gives the same bytes on every Node version, so dist/ is reproducible.
  const text = path.endsWith('.wasm') ? Buffer.from(gzipSync(bytes, { mtime: 0 })).toString('base64') : `${bytes}`;
  return `export default ${JSON.stringify(text)};`;
}
