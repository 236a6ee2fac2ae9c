import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { TLSSocket } from 'node:tls';
import { onTestFinished } from 'vitest';
import { tempDir } from '../repo.ts';

/**
 * A company's proxy, which opens TLS with a private CA. `hide` gives the HTTPS address under which a plain loopback
 * server is reached through it, and in no other way. `tunnels` lists the addresses that it was asked for.
 */
export async function startInspectingProxy() {
  const folder = tempDir();
  const command = `req -x509 -newkey rsa:2048 -nodes -days 2 -keyout key.pem -out ca.pem -subj /CN=proxy`;
  execFileSync('openssl', [...command.split(' '), '-addext', 'subjectAltName=IP:127.0.0.1'], {
    cwd: folder,
    stdio: 'ignore',
  });
  const [key, cert] = ['key.pem', 'ca.pem'].map((name) => readFileSync(join(folder, name)));
  const [hidden, tunnels] = [new Set(), []];

  const server = createServer((_, res) => res.writeHead(403).end()).on('connect', ({ url }, socket) => {
    tunnels.push(url);
    if (!hidden.has(url)) return socket.destroy();
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    const client = new TLSSocket(socket, { isServer: true, key, cert });
    pipeline(client, connect(Number(url.split(':')[1]), '127.0.0.1'), client, () => {});
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());

  return {
    url: `http://127.0.0.1:${server.address().port}`,
    ca: join(folder, 'ca.pem'),
    tunnels,
    hide(url) {
      hidden.add(new URL(url).host);
      return url.replace('http:', 'https:');
    },
  };
}
