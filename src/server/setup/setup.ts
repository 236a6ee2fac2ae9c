import { randomBytes } from 'node:crypto';
import { messageOf, ServiceError } from '../../core/errors.ts';
import { createClient } from '../../forges/github/client.ts';
import { type GitHubHosts, githubHosts } from '../../forges/github/hosts.ts';
import { hasStatus } from '../../forges/shared/errors.ts';
import { Secrets } from '../../safety/secrets.ts';
import { type Credentials, storeCredentials } from '../credentials.ts';
import { listen, type Route } from '../http.ts';
import { createLog } from '../log.ts';
import type { ServerSettings } from '../settings.ts';
import { EVENTS } from '../task.ts';
import { createdPage, formPage, problemPage } from './pages.ts';

const MANIFEST = {
  description: 'Reviews pull requests and leaves a few comments that are worth reading.',
  public: false,
  default_events: EVENTS,
  // GitHub sends comments on pull requests only to an App that may read issues.
  default_permissions: { contents: 'read', issues: 'read', metadata: 'read', pull_requests: 'write' },
};

/**
 * Serves the page that creates the App through GitHub's manifest flow, until that is done or we are `stopping`.
 *
 * Whoever finishes the flow owns this server, and loopback does not keep out a reverse proxy or another user of the
 * machine. So the page needs the flow's `state` too, and that is only in the link that we log.
 */
export async function setUp(settings: ServerSettings, env: NodeJS.ProcessEnv, stopping: Promise<unknown>) {
  const hosts = githubHosts(env);
  const log = createLog('info', new Secrets(env));
  const state = randomBytes(16).toString('hex');
  let finish: (credentials: Credentials) => void;
  const finished = new Promise<Credentials>((resolve) => {
    finish = resolve;
  });

  const withStateCheck =
    (route: Route): Route =>
    async (request, query) =>
      query.get('state') === state
        ? route(request, query)
        : problemPage(403, 'Open the set-up link that "secondlook serve" printed. It is new at each start.');

  const created: Route = async (_, query) => {
    try {
      const { credentials, url } = await exchangeCode(query.get('code') ?? '', hosts, env);
      const file = storeCredentials(credentials, settings.dataDir);
      log.info({ file, install: `${url}/installations/new` }, 'App created');
      finish(credentials);
      return createdPage(`${url}/installations/new`, file);
    } catch (error) {
      return problemPage(502, messageOf(error));
    }
  };

  const routes = {
    'GET /': withStateCheck(async () => formPage({ server: hosts.server, state, manifest: MANIFEST })),
    'GET /created': withStateCheck(created),
    'GET /healthz': async () => ({ status: 503, body: 'waiting to be set up\n' }),
  };
  const listener = await listen('127.0.0.1', settings.port, routes, log);
  log.info({ url: `${listener.url}/?state=${state}` }, 'No App is configured. Open this link to create one.');
  try {
    return await Promise.race([finished, stopping.then(() => undefined)]);
  } finally {
    await listener.close();
  }
}

async function exchangeCode(code: string, hosts: GitHubHosts, env: NodeJS.ProcessEnv) {
  const client = createClient({ hosts, env, token: async () => undefined });
  const { data } = await client.request('POST /app-manifests/{code}/conversions', { code }).catch((error) => {
    if (!hasStatus(error, 404, 422)) throw error;
    throw new ServiceError('GitHub no longer knows this code: it works once, for an hour. Start again from the link.');
  });
  const { id, pem, webhook_secret, owner, html_url } = data;
  if (!webhook_secret) throw new ServiceError('GitHub gave the App no webhook secret. Delete it, and start again.');
  const credentials: Credentials = {
    appId: String(id),
    privateKey: pem,
    webhookSecret: webhook_secret,
    owner: 'login' in owner ? owner.login : undefined,
  };
  return { credentials, url: html_url };
}
