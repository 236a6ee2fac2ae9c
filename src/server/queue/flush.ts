import { fsyncSync } from 'node:fs';
import type { Extension } from '@electric-sql/pglite';

/** The part of Emscripten's file layer that is used here. `nfd` is the file's real descriptor. */
interface Runtime {
  NODEFS: { stream_ops: { fsync?: (stream: { nfd?: number }) => number } };
}

/** PGlite starts with `fsync` off, and its `fdatasync` does nothing. */
export const FLUSH_SETTINGS = ['fsync=on', 'wal_sync_method=fsync'];

/** PGlite's file layer has no `fsync`. Without one, a power cut loses commits and can damage the whole database. */
export const flush: Extension = {
  name: 'flush',
  async setup(_, options) {
    const install = ({ NODEFS }: Runtime) => {
      NODEFS.stream_ops.fsync = ({ nfd }) => {
        if (nfd !== undefined) fsyncSync(nfd);
        return 0;
      };
    };
    return { emscriptenOpts: { ...options, preRun: [...(options.preRun ?? []), install] } };
  },
};
