import { createPrivateKey } from 'node:crypto';
import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod/mini';
import { messageOf, UsageError } from '../core/errors.ts';

const text = z.string().check(z.minLength(1));
const schema = z.object({
  appId: text,
  privateKey: text,
  webhookSecret: text,
  /** The account that the set-up page created the App for. */
  owner: z.optional(text),
});

export type Credentials = z.output<typeof schema>;

const FILE = 'app.json';
const VARIABLES = ['APP_ID', 'PRIVATE_KEY', 'PRIVATE_KEY_PATH', 'WEBHOOK_SECRET'];
const PEM = /-----BEGIN ([A-Z ]+)-----([^-]+)-----END \1-----/;

/** The App that the variables name, or else the one that the set-up page stored. The two are never mixed. */
export function readCredentials(env: NodeJS.ProcessEnv, dataDir: string): Credentials | undefined {
  return VARIABLES.some((name) => env[name]?.trim()) ? fromVariables(env) : fromFile(join(dataDir, FILE));
}

/** Returns the file's path. */
export function storeCredentials(credentials: Credentials, dataDir: string): string {
  const file = join(dataDir, FILE);
  const draft = `${file}.new`;
  rmSync(draft, { force: true });
  writeFileSync(draft, `${JSON.stringify(credentials, null, 2)}\n`, { mode: 0o600, flag: 'wx', flush: true });
  renameSync(draft, file);
  return file;
}

function fromVariables(env: NodeJS.ProcessEnv): Credentials {
  const required = (name: string, what: string) => {
    const value = env[name]?.trim();
    if (!value) throw new UsageError(`${name} is not set. Set it to ${what}, from the App's settings on GitHub.`);
    return value;
  };
  const appId = required('APP_ID', 'the App ID');
  if (!/^(?:[1-9]\d*|Iv[\w.]+)$/.test(appId)) {
    throw new UsageError("APP_ID must be the App ID or the client ID, from the App's settings on GitHub.");
  }
  const webhookSecret = required('WEBHOOK_SECRET', 'the webhook secret');
  const source = env.PRIVATE_KEY_PATH?.trim() && !env.PRIVATE_KEY?.trim() ? 'PRIVATE_KEY_PATH' : 'PRIVATE_KEY';
  const key = required(source, 'the private key (or PRIVATE_KEY_PATH to its file)');
  const isPath = source === 'PRIVATE_KEY_PATH' || existsSync(key);
  return { appId, webhookSecret, privateKey: checkedKey(isPath ? read(key, source) : key, source) };
}

function fromFile(file: string): Credentials | undefined {
  if (!existsSync(file)) return undefined;
  const content = read(file, file);
  let stored: Credentials;
  try {
    stored = schema.parse(JSON.parse(content));
  } catch {
    throw new UsageError(`${file} is damaged. Restore it, or delete it to set up a new App.`);
  }
  return { ...stored, privateKey: checkedKey(stored.privateKey, file) };
}

/** Undoes what secret stores do to a PEM file: base64, quotes, and newlines that were escaped, flattened or lost. */
function checkedKey(given: string, source: string): string {
  const pem = given.includes('-----BEGIN') ? given : Buffer.from(given, 'base64').toString();
  const [, label, body = ''] = PEM.exec(pem) ?? [];
  try {
    const material = body.replace(/\\+[rn]|\s/g, '').replace(/.{1,64}/g, '$&\n');
    const key = createPrivateKey(`-----BEGIN ${label}-----\n${material}-----END ${label}-----\n`);
    if (key.asymmetricKeyType === 'rsa') return key.export({ type: 'pkcs8', format: 'pem' }).toString();
  } catch {
    // The message below is more useful than OpenSSL's.
  }
  throw new UsageError(
    `${source} holds no RSA private key. Give the whole .pem file: its text, its base64 or its path.`,
  );
}

function read(file: string, source: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch (error) {
    // The full message repeats the path, which may be a key in the wrong variable.
    throw new UsageError(`Could not read ${source} (${messageOf(error).split(',')[0]}). Check the path and its mode.`);
  }
}
