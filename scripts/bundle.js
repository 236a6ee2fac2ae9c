import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, transform } from 'esbuild';
import manifest from '../package.json' with { type: 'json' };
import { ASSET, assetModule } from './assets.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const entryPoints = { action: 'src/action/main.ts', cli: 'src/cli/main.ts', index: 'src/index.ts' };
/** Of a chunk or a part of Node. Any other stays as it is: it may be of an ES module. */
const LATE_IMPORT = /\bimport\(("(?:\.\/|node:)[^"]+")\)/g;
/** esbuild gives a late import of a CommonJS package only its default export, where Node gives the named ones too. */
const NAMED_EXPORTS = 'module.exports={...module.exports.default,default:module.exports.default};';
const OUTPUT = { minify: true, platform: 'node', target: 'node20.19', legalComments: 'none' };

/** Bundles the entry points into `outdir`, and returns esbuild's account of what went in. */
export async function bundle(outdir) {
  const { metafile, outputFiles } = await build({
    ...OUTPUT,
    absWorkingDir: root,
    entryPoints,
    outdir,
    chunkNames: 'chunks/[name]-[hash]',
    bundle: true,
    splitting: true,
    format: 'esm',
    metafile: true,
    write: false,
    external: Object.keys(manifest.dependencies),
    plugins: [
      {
        name: 'assets',
        setup: ({ onLoad }) => onLoad({ filter: ASSET }, async ({ path }) => ({ contents: await assetModule(path) })),
      },
    ],
  });
  await rm(outdir, { recursive: true, force: true });
  await mkdir(join(outdir, 'chunks'), { recursive: true });
  await writeFile(join(outdir, 'package.json'), '{ "type": "commonjs" }\n');
  const wrapsCommonJs = ({ path }) => {
    const [, { entryPoint }] = Object.entries(metafile.outputs).find(([name]) => resolve(root, name) === path);
    return metafile.inputs[entryPoint]?.format === 'cjs';
  };
  await Promise.all(outputFiles.map((file) => writeAsCommonJs(file, wrapsCommonJs(file))));
  return metafile;
}

/** esbuild splits only ES modules, but Node loads the same chunks much faster as CommonJS. */
async function writeAsCommonJs({ path, text }, wrapsCommonJs) {
  const urlOfFile = 'const __url=require("node:url").pathToFileURL(__filename).href;';
  const { code } = await transform(text.replace(LATE_IMPORT, '(async()=>require($1))()'), {
    ...OUTPUT,
    format: 'cjs',
    define: { 'import.meta.url': '__url' },
    banner: `"use strict";${text.includes('import.meta.url') ? urlOfFile : ''}`,
    footer: wrapsCommonJs ? NAMED_EXPORTS : '',
  });
  await writeFile(path, code, { mode: code.startsWith('#!') ? 0o755 : 0o644 });
}
