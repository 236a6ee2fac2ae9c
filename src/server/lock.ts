import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { createScratch } from '../repo/scratch.ts';

/**
 * Locks a folder for this process. Returns a function that unlocks it, or undefined if another process has the lock.
 *
 * The lock is a listening socket in the folder. Unlike a timestamp it is free the moment its process dies, and stays
 * held while its process is frozen; unlike a process id it means the same in every container of the host. Each
 * process listens first and looks for others afterwards, so if two start together, at least one sees the other.
 */
export async function lockFolder(folder: string): Promise<(() => void) | undefined> {
  const sockets = join(folder, 'lock');
  mkdirSync(sockets, { recursive: true });
  const ours = randomBytes(6).toString('hex');
  const server = createServer((socket) => socket.destroy()).unref();
  const release = () => {
    server.close();
    rmSync(join(sockets, ours), { force: true });
  };

  // A socket's path may not be longer than about 100 bytes, so the folder is reached through a short link.
  const scratch = createScratch();
  try {
    const link = join(scratch.path, 'l');
    symlinkSync(sockets, link);
    await once(server.listen(join(link, ours)), 'listening');
    for (const other of readdirSync(sockets).filter((name) => name !== ours)) {
      if (await isListening(join(link, other))) return void release();
      rmSync(join(sockets, other), { force: true });
    }
    return release;
  } finally {
    scratch.remove();
  }
}

function isListening(path: string): Promise<boolean> {
  const socket = connect(path);
  return once(socket, 'connect')
    .then(
      () => true,
      ({ code }) => code !== 'ECONNREFUSED' && code !== 'ENOENT',
    )
    .finally(() => socket.destroy());
}
