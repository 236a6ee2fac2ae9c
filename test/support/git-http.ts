import { spawn } from 'node:child_process';
import { buffer } from 'node:stream/consumers';
import { cleanEnv } from './repo.ts';

/** Answers one request of git's smart HTTP protocol from the bare repository in `folder`. `path` follows its name. */
export async function answerGit({ folder, path, refsOnly }, req, res) {
  const backend = spawn('git', ['http-backend'], {
    stdio: ['pipe', 'pipe', 'ignore'],
    env: {
      ...cleanEnv,
      GIT_PROJECT_ROOT: folder,
      GIT_HTTP_EXPORT_ALL: '1',
      // The first protocol version serves only what a ref names.
      GIT_PROTOCOL: refsOnly ? '' : req.headers['git-protocol'],
      PATH_INFO: path,
      QUERY_STRING: req.url.split('?')[1] ?? '',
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
