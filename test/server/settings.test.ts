import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { UsageError } from '../../src/core/errors.ts';
import { nodeVersionWarning, parseSettings } from '../../src/server/settings.ts';

test('with nothing set, it listens on loopback and keeps a worker free of any one installation', () => {
  expect(parseSettings({ PORT: ' ', DATABASE_URL: '' })).toMatchObject({
    host: '127.0.0.1',
    port: 3000,
    dataDir: resolve('data'),
    databaseUrl: undefined,
    allowedOwners: undefined,
    workers: 4,
    workersPerInstallation: 3,
  });
  expect(parseSettings({ WORKERS: '1' }).workersPerInstallation).toBe(1);
});

test('owners are separated by commas or spaces', () => {
  expect(parseSettings({ ALLOWED_OWNERS: 'acme, Big-Corp  me_emu,' }).allowedOwners).toEqual([
    'acme',
    'Big-Corp',
    'me_emu',
  ]);
});

test.each([
  ['PORT', '70000'],
  ['WORKERS', '1.5'],
  ['WORKERS_PER_INSTALLATION', '0'],
  ['LEASE_SECONDS', '9'],
  ['LOG_LEVEL', 'loud'],
  ['ALLOWED_OWNERS', ','],
  ['ALLOWED_OWNERS', 'acme/shop'],
  ['DATABASE_URL', 'mysql://root:hunter2@db/app'],
])('%s=%s is refused by name', (name, value) => {
  const parse = () => parseSettings({ [name]: value });
  expect(parse).toThrow(UsageError);
  expect(parse).toThrow(`${name} must be`);
  expect(parse).not.toThrow('hunter2');
});

test('only a Node before 22.12 gets a warning', () => {
  const versions = ['20.19.0', '22.9.0', '22.11.1', '22.12.0', '24.0.0'];
  expect(versions.filter(nodeVersionWarning)).toEqual(['20.19.0', '22.9.0', '22.11.1']);
});
