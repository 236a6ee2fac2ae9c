import { resolve } from 'node:path';
import { bundle } from './bundle.js';

await bundle(resolve(process.argv[2] ?? 'dist'));
