import dns from 'node:dns';
import { writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import nock from 'nock';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { openProject } from '../../src/forges/registry.ts';
import { Secrets } from '../../src/safety/secrets.ts';
import { tempDir } from '../support/repo.ts';

beforeEach(() => {
  nock.disableNetConnect();
  // If nock ever misses a request, it still does not leave the process.
  vi.spyOn(dns, 'lookup').mockImplementation(() => expect.unreachable('A request went past nock.'));
  // The transport imports node:https as a module, which sees nock's changes only after this.
  syncBuiltinESMExports();
});
afterEach(() => nock.cleanAll());

/** Lists a project while the credentials of every service are set, and gives those that each request carried. */
async function credentialsSent(project, scope, answers) {
  const file = join(tempDir(), 'credentials');
  writeFileSync(file, '[1]\nconsumer_key = app\naccess_token = lp-token\naccess_secret = secret-of-launchpad\n');
  const env = {
    LP_CREDENTIALS_FILE: file,
    GITLAB_TOKEN: 'secret-of-gitlab',
    CI_JOB_TOKEN: 'secret-of-job',
    GITHUB_TOKEN: 'secret-of-github',
    OPENAI_API_KEY: 'secret-of-openai',
  };
  const sent = [];
  for (const [path, answer] of Object.entries(answers)) {
    scope.get(path).reply(function () {
      const headers = Object.entries(this.req.headers);
      sent.push(
        headers.flatMap(([name, value]) => (value.match(/secret-of-\w+/g) ?? []).map((each) => `${name}: ${each}`)),
      );
      return [200, answer];
    });
  }
  expect(await (await openProject(project, true, { env, secrets: new Secrets() }))()).toEqual([]);
  scope.done();
  return sent;
}

it('calls gitlab.com with the GitLab token and no other', async () => {
  const answers = { '/api/v4/projects/acme%2Fshop/merge_requests?state=opened&per_page=100&page=1': [] };
  expect(await credentialsSent('gl:acme/shop', nock('https://gitlab.com'), answers)).toEqual([
    ['private-token: secret-of-gitlab'],
  ]);
});

it("calls api.launchpad.net with Launchpad's signature and no other", async () => {
  const answers = {
    '/devel/shop?ws.op=getMergeProposals&status=Needs%20review': { entries: [] },
    '/devel/people/+me': { name: 'ada' },
  };
  expect(await credentialsSent('lp:shop', nock('https://api.launchpad.net'), answers)).toEqual(
    Array(2).fill(['authorization: secret-of-launchpad']),
  );
});
