import { answerGit } from '../git-http.ts';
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

  return answerGit({ folder: repository.served, path: rest, refsOnly: repository.refsOnly }, req, res);
}
