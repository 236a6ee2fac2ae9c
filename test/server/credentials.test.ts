import { createPrivateKey, generateKeyPairSync } from 'node:crypto';
import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { UsageError } from '../../src/core/errors.ts';
import { readCredentials, storeCredentials } from '../../src/server/credentials.ts';
import { tempDir } from '../support/repo.ts';
import { appKeys } from '../support/server/app.ts';

const { privateKey: pem, publicKey } = appKeys();
const pkcs8 = createPrivateKey(pem).export({ type: 'pkcs8', format: 'pem' });
const app = { APP_ID: '7', WEBHOOK_SECRET: 'a webhook secret' };

test.each([
  ['as downloaded', pem],
  ['as PKCS#8', pkcs8],
  ['with CRLF', pem.replaceAll('\n', '\r\n')],
  ['with escaped newlines', pem.replaceAll('\n', '\\n')],
  ['escaped twice, in quotes', `"${pem.replaceAll('\n', '\\\\n')}"`],
  ['with spaces for newlines', pem.replaceAll('\n', ' ')],
  ['with no newlines', pem.replaceAll('\n', '')],
  ['as base64', btoa(pem)],
  ['as wrapped base64', btoa(pem).replace(/.{76}/g, '$&\n')],
])('the key is accepted %s', (_, PRIVATE_KEY) => {
  expect(readCredentials({ ...app, PRIVATE_KEY }, tempDir()).privateKey).toBe(pkcs8);
});

test.each(['PRIVATE_KEY', 'PRIVATE_KEY_PATH'])('%s may be a path', (name) => {
  const file = join(tempDir(), 'key.pem');
  writeFileSync(file, pem);
  expect(readCredentials({ ...app, [name]: file }, tempDir()).privateKey).toBe(pkcs8);
});

const elliptic = generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey.export({ type: 'pkcs8', format: 'pem' });

test.each([
  ['no webhook secret', { PRIVATE_KEY: pem, WEBHOOK_SECRET: ' ' }, 'WEBHOOK_SECRET is not set'],
  ['no id', { PRIVATE_KEY: pem, APP_ID: '' }, 'APP_ID is not set'],
  ['a name for an id', { PRIVATE_KEY: pem, APP_ID: 'my-app' }, 'APP_ID must be'],
  ['no key', {}, 'PRIVATE_KEY is not set'],
  ['a key cut short', { PRIVATE_KEY: pem.slice(0, 600) }, 'no RSA private key'],
  ['a public key', { PRIVATE_KEY: publicKey }, 'no RSA private key'],
  ['an elliptic key', { PRIVATE_KEY: elliptic }, 'no RSA private key'],
  ['a missing file', { PRIVATE_KEY_PATH: '/no/such.pem' }, 'Could not read PRIVATE_KEY_PATH (ENOENT'],
  ['a key given as its path', { PRIVATE_KEY_PATH: pem }, 'Could not read PRIVATE_KEY_PATH'],
])('%s is refused, without repeating the key', (_, env, message) => {
  const read = () => readCredentials({ ...app, ...env }, tempDir());
  expect(read).toThrow(UsageError);
  expect(read).toThrow(message);
  expect(read).not.toThrow(pem.split('\n')[1]);
});

test('stored credentials are private, and are used only when no variable names an App', () => {
  const dir = tempDir();
  expect(readCredentials({}, dir)).toBeUndefined();

  const stored = { appId: '9', privateKey: pkcs8, webhookSecret: 'stored secret', owner: 'acme' };
  const file = storeCredentials(stored, dir);
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect(readCredentials({ APP_ID: '' }, dir)).toEqual(stored);
  expect(() => readCredentials({ APP_ID: '7' }, dir)).toThrow('WEBHOOK_SECRET is not set');

  writeFileSync(file, '{"appId":');
  expect(() => readCredentials({}, dir)).toThrow('is damaged');
});
