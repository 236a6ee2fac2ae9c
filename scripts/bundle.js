import { mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, transform } from 'esbuild';
import manifest from '../package.json' with { type: 'json' };
import { ASSET, assetModule } from './assets.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const entryPoints = { action: 'src/action/main.ts', cli: 'src/cli/main.ts', index: 'src/index.ts' };
const START_UP = ['src/pipeline/review.ts', 'src/models/create.ts', 'src/forges/open.ts', 'src/config/named.ts'];
/** Of a chunk or a part of Node. Any other stays as it is: it may be of an ES module. */
const LATE_IMPORT = /\bimport\(("(?:\.\/|node:)[^"]+")\)/g;
/** esbuild gives a late import of a CommonJS package only its default export, where Node gives the named ones too. */
const NAMED_EXPORTS = 'module.exports={...module.exports.default,default:module.exports.default};';
const OPENAI_ENDPOINT = /[\\/]openai[\\/]resources[\\/]/;
const USED_ENDPOINT = /[\\/]openai[\\/]resources[\\/](?:chat|responses)[\\/]/;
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
      { name: 'unused-endpoints', setup: ({ onLoad }) => onLoad({ filter: OPENAI_ENDPOINT }, emptyIfUnused) },
      { name: 'one-start-up-chunk', setup: keepStartUpTogether },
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

/**
 * esbuild makes a chunk for each set of importers, which would cut the code that every run loads into some fifty files.
 * It stays in one if each of our modules that is imported late imports all of it too.
 */
function keepStartUpTogether({ onResolve, onLoad }) {
  onResolve({ filter: /^\..*\.ts$/ }, ({ kind, path, resolveDir }) =>
    kind === 'dynamic-import' ? { namespace: 'late', path: relative(root, join(resolveDir, path)) } : undefined,
  );
  onLoad({ namespace: 'late', filter: /./ }, ({ path }) => {
    const imports = START_UP.map((each) => `import "./${each}";`).join('');
    return { contents: `${imports} export * from ${JSON.stringify(`./${path}`)};`, resolveDir: root };
  });
}

/** OpenAI's client sets up every endpoint at each start, and a review calls only two. The others become empty classes. */
async function emptyIfUnused({ path }) {
  if (USED_ENDPOINT.test(path)) return undefined;
  const classes = (await readFile(path, 'utf8')).match(/^export class \w+/gm);
  return classes ? { contents: classes.map((start) => `${start} {}`).join('\n') } : undefined;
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
