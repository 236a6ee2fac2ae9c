import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import manifest from '../package.json' with { type: 'json' };
import { ASSET, assetModule } from './assets.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const entryPoints = { action: 'src/action/main.ts', cli: 'src/cli/main.ts', index: 'src/index.ts' };

/** Bundles the entry points into `outdir`, and returns esbuild's account of what went in. */
export async function bundle(outdir) {
  await rm(outdir, { recursive: true, force: true });
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints,
    outdir,
    chunkNames: 'chunks/[name]-[hash]',
    bundle: true,
    splitting: true,
    minify: true,
    metafile: true,
    format: 'esm',
    platform: 'node',
    target: 'node20.19',
    legalComments: 'none',
    external: Object.keys(manifest.dependencies),
    // Bundled CommonJS packages still require Node's own modules.
    banner: { js: "import{createRequire as __require}from'node:module';const require=__require(import.meta.url);" },
    plugins: [
      {
        name: 'assets',
        setup: ({ onLoad }) => onLoad({ filter: ASSET }, async ({ path }) => ({ contents: await assetModule(path) })),
      },
    ],
  });
  await writeFile(join(outdir, 'package.json'), '{ "type": "module" }\n');
  return metafile;
}
