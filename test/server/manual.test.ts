import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readCredentials } from '../../src/server/credentials.ts';
import { createMetrics } from '../../src/server/metrics.ts';
import { parseSettings } from '../../src/server/settings.ts';
import { readTask } from '../../src/server/task.ts';
import { tempDir } from '../support/repo.ts';

const manual = readFileSync(new URL('../../docs/server.md', import.meta.url), 'utf8');
const internals = readFileSync(new URL('../../docs/server-internals.md', import.meta.url), 'utf8');
const variables = [...manual.matchAll(/^\| `([A-Z_]+)` \| (?:`(.*?)` )?\|/gm)];

test('the manual lists exactly the variables that are read', () => {
  const read = new Set();
  const env = new Proxy({}, { get: (_, name) => void read.add(name) });
  readCredentials(env, tempDir());
  parseSettings(env);
  expect(new Set(variables.map(([, name]) => name))).toEqual(read);
});

test('the manual gives every default, and gives it right', () => {
  const defaults = parseSettings({});
  const stated = variables.filter(([, , value]) => value).map(([, name, value]) => [name, value]);
  expect(parseSettings(Object.fromEntries(stated))).toEqual(defaults);
  expect(stated).toHaveLength(Object.values(defaults).filter((value) => value !== undefined).length);
});

test('the manual lists every metric', async () => {
  const { body } = await createMetrics().render(undefined);
  const names = (text, pattern) => [...text.matchAll(pattern)].map(([, name]) => name);
  expect(names(manual, /^\| `(secondlook_\w+)`/gm)).toEqual(names(body, /^# TYPE (secondlook_\w+)/gm));
});

// Jobs outlive an upgrade, so a change here must still be able to work the old ones.
test('a push is stored as the page on internals shows', () => {
  const shown = JSON.parse(/```json\n(.*?)```/s.exec(internals)[1]);
  const event = {
    action: 'synchronize',
    installation: { id: 1 },
    repository: { id: 2, name: 'shop', owner: { login: 'acme' } },
    before: shown.head.before,
    pull_request: { number: 12, head: { sha: shown.head.sha }, updated_at: shown.head.updatedAt },
  };
  expect(readTask(shown.delivery, 'pull_request', event)).toEqual(shown);
});
