import { spawn } from 'node:child_process';
import { buffer } from 'node:stream/consumers';
import { cleanEnv } from '../repo.ts';
import { permits } from './http.ts';

/** Git's smart HTTP protocol, for fetching only. */
export async function serveGit(github, url, req, res) {
  github.gitRequests.push({ path: url.pathname, headers: req.headers });
  const [, fullName, rest] = /^\/(.*?)\.git(\/.*)/.exec(url.pathname);
  const repository = github.repositories.get(fullName);
  const { authorization } = req.headers;
  const token = github.tokens.get(
    Buffer.from(authorization?.slice(6) ?? '', 'base64')
      .toString()
      .split(':')[1],
  );

  if (!token && (authorization || !repository || repository.private)) {
    return res.writeHead(401, { 'www-authenticate': 'Basic realm="GitHub"' }).end();
  }
  if (!repository) return res.writeHead(404).end();
  if (github.refuseGit-- > 0 || !permits(token, repository, 'contents: read')) return res.writeHead(403).end();

  const backend = spawn('git', ['http-backend'], {
    stdio: ['pipe', 'pipe', 'ignore'],
    env: {
      ...cleanEnv,
      GIT_PROJECT_ROOT: repository.served,
      GIT_HTTP_EXPORT_ALL: '1',
      // The first protocol version serves only what a ref names.
      GIT_PROTOCOL: repository.refsOnly ? '' : req.headers['git-protocol'],
      PATH_INFO: rest,
      QUERY_STRING: url.search.slice(1),
      REQUEST_METHOD: req.method,
      CONTENT_TYPE: req.headers['content-type'],
      HTTP_CONTENT_ENCODING: req.headers['content-encoding'],
    },
  });
  req.on('error', () => backend.kill()).pipe(backend.stdin.on('error', () => {}));

  const output = await buffer(backend.stdout);
  const end = output.indexOf('\r\n\r\n');
  if (end < 0) return res.writeHead(500).end();
  const lines = output.subarray(0, end).toString().split('\r\n');
  const { Status = '200', ...headers } = Object.fromEntries(lines.map((line) => line.split(': ')));
  res.writeHead(Number.parseInt(Status, 10), headers).end(output.subarray(end + 4));
}
