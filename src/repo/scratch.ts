import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export interface Scratch {
  path: string;
  remove(): void;
}

const cleanups = new Set<() => void>();

/** A private temporary folder. It is removed when the process exits, if not before. */
export function createScratch(): Scratch {
  const path = mkdtempSync(join(tmpdir(), 'secondlook-'));
  const remove = () => {
    rmSync(path, { recursive: true, force: true, maxRetries: 3 });
    forget();
  };
  const forget = onExit(remove);
  return { path, remove };
}

/** Runs `cleanup` at exit, newest first, unless the returned function is called before. */
export function onExit(cleanup: () => void): () => void {
  if (cleanups.size === 0) process.on('exit', runCleanups);
  cleanups.add(cleanup);
  return () => {
    cleanups.delete(cleanup);
    if (cleanups.size === 0) process.off('exit', runCleanups);
  };
}

function runCleanups(): void {
  for (const cleanup of [...cleanups].reverse()) cleanup();
}
