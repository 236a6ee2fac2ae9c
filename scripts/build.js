// `node scripts/build.js [FOLDER]` writes all that is committed as dist/. `npm run build` runs it as `prebuild`: with a
// `build` script that is not empty, npm breaks a global install from a git URL.
import { writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { bundle } from './bundle.js';
import { noticesFor } from './notices.js';
import { writeTypes } from './types.js';

const outdir = resolve(process.argv[2] ?? 'dist');
const metafile = await bundle(outdir);
await writeFile(join(outdir, 'NOTICES.txt'), noticesFor(metafile));
writeTypes(join(outdir, 'types'));
