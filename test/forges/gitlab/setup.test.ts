import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import example from '../../../examples/gitlab/secondlook.gitlab-ci.yml';
import { findCiSetup } from '../../../src/forges/registry.ts';
import { VERSION } from '../../../src/version.ts';
import { tempDir } from '../../support/repo.ts';

const JOB = { model: 'gemini', needsBaseUrl: false, source: `OWNER/secondlook@v${VERSION}` };

it.each([
  ['git@gitlab.com:acme/shop.git', {}, false, true],
  ['https://gitlab.example.com/acme/shop', {}, false, true],
  ['ssh://git@code.example.com:2222/acme/shop.git', { GITLAB_URL: 'https://code.example.com' }, false, true],
  ['https://code.example.com/acme/shop', {}, true, true],
  ['https://code.example.com/acme/shop', {}, false, false],
  ['https://github.com/acme/shop', {}, true, false],
  [undefined, {}, false, false],
])(
  'for the remote %s with %j and .gitlab-ci.yml %s, chooses GitLab: %s',
  async (originUrl, env, hasPipeline, chosen) => {
    const root = tempDir();
    if (hasPipeline) writeFileSync(join(root, '.gitlab-ci.yml'), '');
    const setup = await findCiSetup({ root, originUrl }, JOB, env);
    expect(setup?.settingsPath === '.gitlab/secondlook.yml').toBe(chosen);
  },
);

it('writes the example, pinned to this version, and says what must be filled in', async () => {
  const { job, steps } = await findCiSetup({ root: tempDir(), originUrl: 'git@gitlab.com:a/b' }, JOB, {});
  expect(job.text).toBe(example);
  expect(steps[0]).toContain('set SECONDLOOK_REPOSITORY');
});
