import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { TLSSocket } from 'node:tls';
import { onTestFinished } from 'vitest';
import { createCertificate } from '../certificate.ts';
import { tempDir } from '../repo.ts';

/**
 * A company's proxy, which opens TLS with a private CA. `hide` gives the HTTPS address under which a plain loopback
 * server is reached through it, and in no other way. `tunnels` lists the addresses that it was asked for.
 */
export async function startInspectingProxy() {
  const { key, cert } = await createCertificate();
  const ca = join(tempDir(), 'ca.pem');
  writeFileSync(ca, cert);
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
    ca,
    tunnels,
    hide(url) {
      hidden.add(new URL(url).host);
      return url.replace('http:', 'https:');
    },
  };
}
