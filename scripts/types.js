import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** The library's entry, and the only modules that its declarations refer to. */
const PUBLIC = ['index', 'api', 'core/errors'];

export function writeTypes(outdir) {
  const all = mkdtempSync(join(tmpdir(), 'secondlook-types-'));
  try {
    const flags = ['--noEmit', 'false', '--declaration', '--emitDeclarationOnly', '--rootDir', 'src', '--outDir', all];
    execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', ...flags], { stdio: 'inherit' });
    mkdirSync(join(outdir, 'core'), { recursive: true });
    for (const name of PUBLIC) {
      const text = readFileSync(join(all, `${name}.d.ts`), 'utf8');
      writeFileSync(join(outdir, `${name}.d.ts`), text.replaceAll(".ts';", ".js';"));
    }
  } finally {
    rmSync(all, { recursive: true });
  }
}
