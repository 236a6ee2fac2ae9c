import { accessSync, constants, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { headerSecrets, type Options, parseOptions } from '../config/options.ts';
import { messageOf, UsageError } from '../core/errors.ts';
import { githubHosts } from '../forges/github/hosts.ts';
import { createModel } from '../models/create.ts';
import type { Model } from '../models/model.ts';
import { Secrets } from '../safety/secrets.ts';
import { App } from './app.ts';
import { RepositoryCache } from './cache.ts';
import { type Credentials, readCredentials } from './credentials.ts';
import { listen, type Route } from './http.ts';
import { WEBHOOK_PATH, webhookRoute } from './intake.ts';
import { Lifetime } from './lifetime.ts';
import { createLog } from './log.ts';
import { createMetrics, type Metrics } from './metrics.ts';
import { assertPackagesInstalled, leaseCheckSeconds, startEngine } from './queue/engine.ts';
import { Queue } from './queue/queue.ts';
import { failInterruptedJobs, retryInterruptedJobs } from './queue/recovery.ts';
import { createRedelivery } from './redelivery.ts';
import { nodeVersionWarning, parseSettings, type ServerSettings } from './settings.ts';
import { setUp } from './setup/setup.ts';
import { repeat, withTimeout } from './timers.ts';
import { startWorkers } from './work/workers.ts';

interface ServerConfig {
  settings: ServerSettings;
  options: Options;
  /** A process that only takes deliveries has no model, and needs no key. */
  model?: Model;
  env: NodeJS.ProcessEnv;
}

/**
 * Runs the GitHub App until SIGTERM or SIGINT, and then drains. With no App configured, it first helps to create one.
 */
export async function serve(env: NodeJS.ProcessEnv): Promise<void> {
  const settings = parseSettings(env);
  const configured = readCredentials(env, settings.dataDir);
  // These are checked before the set-up page opens, so that nobody creates an App for a server that cannot run.
  const options = parseOptions(() => undefined, env);
  const model = settings.workers > 0 ? createModel(options, env) : undefined;
  const lifetime = new Lifetime();
  try {
    makeDataDir(settings.dataDir);
    await assertPackagesInstalled(settings);
    const credentials = configured ?? (await setUp(settings, env, lifetime.stopping));
    if (credentials) await run({ settings, options, model, env }, credentials, lifetime);
  } finally {
    await lifetime.end();
  }
}

async function run({ settings, options, model, env }: ServerConfig, credentials: Credentials, lifetime: Lifetime) {
  const { webhookSecret, privateKey, owner } = credentials;
  const secrets = () => {
    const password = /:\/\/[^:@/]*:(.+)@/.exec(settings.databaseUrl ?? '')?.[1];
    const known = new Secrets(env);
    for (const secret of [webhookSecret, privateKey, password, ...headerSecrets(options)]) known.add(secret);
    return known;
  };
  const log = createLog(settings.logLevel, secrets());
  const metrics = createMetrics();
  const app = new App(credentials, githubHosts(env), env);
  const owners = settings.allowedOwners ?? (owner ? [owner] : undefined);
  if (!owners) log.warn('ALLOWED_OWNERS is not set: whoever can install the App can spend your model key.');
  const warning = nodeVersionWarning(process.versions.node);
  if (warning) log.warn(warning);

  const { boss, embedded, close } = await startEngine(settings, log);
  lifetime.defer(close);
  const queue = await Queue.open(boss, settings, options.timeout);
  if (embedded) await failInterruptedJobs(boss);

  const routes = {
    [`POST ${WEBHOOK_PATH}`]: webhookRoute({ webhookSecret, owners, queue, metrics, log }),
    ...monitoring(queue, metrics, lifetime),
  };
  const listener = await listen(settings.host, settings.port, routes, log);
  lifetime.defer(listener.close);

  if (model) {
    const cache = await RepositoryCache.open(join(settings.dataDir, 'cache'), settings.cacheMb * 2 ** 20, env);
    lifetime.defer(cache.close);
    // Deliveries are taken until the last review is over: GitHub would not send them twice.
    lifetime.defer(() => boss.stop({ close: false, timeout: settings.drainSeconds * 1000 }));
    lifetime.defer(repeat(leaseCheckSeconds(settings), log, () => retryInterruptedJobs(boss, log)));
    await startWorkers({ boss, app, queue, cache, model, options, settings, metrics, secrets, log });
  }
  if (settings.redeliverSeconds > 0) {
    lifetime.defer(repeat(settings.redeliverSeconds, log, createRedelivery(app.client, metrics, log)));
  }

  const engine = embedded ? 'pglite' : 'postgresql';
  log.info({ url: listener.url, engine, workers: settings.workers, model: model?.name }, 'listening');
  log.info({ signal: await lifetime.stopping }, 'draining');
}

function monitoring(queue: Queue, metrics: Metrics, lifetime: Lifetime): Record<string, Route> {
  const backlog = () => withTimeout(queue.backlog()).catch(() => undefined);
  return {
    'GET /healthz': async () => {
      if (lifetime.isStopping) return { status: 503, body: 'draining\n' };
      return (await backlog()) ? { status: 200, body: 'ok\n' } : { status: 503, body: 'the queue is unreachable\n' };
    },
    'GET /metrics': async () => metrics.render(await backlog()),
  };
}

/** It holds private code, and perhaps the App's key. */
function makeDataDir(dataDir: string): void {
  try {
    mkdirSync(dataDir, { recursive: true, mode: 0o700 });
    accessSync(dataDir, constants.W_OK);
  } catch (error) {
    throw new UsageError(`Could not use DATA_DIR (${messageOf(error)}). Set it to a folder that this user may write.`);
  }
}
