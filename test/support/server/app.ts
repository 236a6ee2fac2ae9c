import { createHmac, generateKeyPairSync, randomUUID, verify } from 'node:crypto';
import { found, paged, Refusal, unprocessable } from '../github/http.ts';

let keys: { privateKey: string; publicKey: string };

/** In the format that GitHub hands out. Made once, since that is slow. */
export function appKeys() {
  keys ??= generateKeyPairSync('rsa', {
    modulusLength: 2048,
    privateKeyEncoding: { type: 'pkcs1', format: 'pem' },
    publicKeyEncoding: { type: 'spki', format: 'pem' },
  });
  return keys;
}

/** Adds one GitHub App to a fake GitHub: its installations, tokens, deliveries and manifest flow. */
export class FakeApp {
  id = 4242;
  login = 'secondlook-acme[bot]';
  webhookSecret = `whsec-${randomUUID()}`;
  /** Where deliveries go. */
  serverUrl = '';
  /** Installation ids by owner. Delete one to uninstall. */
  installations = new Map();
  /** Every token given out, as `{ token, repositories }`. */
  minted = [];
  tokenSeconds = 3600;
  /** Every attempt at a delivery, oldest first. A `status` of 0 means that nobody answered. */
  deliveries = [];
  /** The code that GitHub would send the browser back with. It works once. */
  manifestCode = randomUUID();
  #github;
  /** Past 2^53, as the real ones are, so Octokit reads it as a bigint. */
  #lastDeliveryId = 2 ** 62;

  constructor(github) {
    this.#github = github;
    const asApp = (route, handle) =>
      github.route(route, (request) => {
        this.#checkJwt(request.headers.authorization);
        return handle(request);
      });
    asApp('POST /app/installations/{installation_id}/access_tokens', (request) => this.#mint(request));
    asApp('GET /app/hook/deliveries', ({ url }) => this.#listDeliveries(url));
    asApp('POST /app/hook/deliveries/{delivery_id}/attempts', ({ params }) => this.#redeliver(params.delivery_id));
    github.route('POST /app-manifests/{code}/conversions', ({ params }) => this.#convert(params.code));
  }

  get env() {
    const credentials = { APP_ID: `${this.id}`, PRIVATE_KEY: appKeys().privateKey, WEBHOOK_SECRET: this.webhookSecret };
    return { ...this.#github.env, ...credentials };
  }

  sign(body) {
    return `sha256=${createHmac('sha256', this.webhookSecret).update(body).digest('hex')}`;
  }

  /** Sends an event from the installation of the repository's owner. Gives the attempt, with its `status` and `text`. */
  deliver(event, payload, guid = randomUUID()) {
    const owner = payload.repository?.owner.login;
    if (owner && !this.installations.has(owner)) this.installations.set(owner, this.#github.nextId());
    const installation = owner && { id: this.installations.get(owner) };
    return this.repeat({ event, guid, body: JSON.stringify({ ...payload, installation }) });
  }

  async repeat({ event, guid, body }) {
    this.#lastDeliveryId += 2 ** 10;
    const attempt = { id: this.#lastDeliveryId, event, guid, body, at: new Date(), status: 0, text: '' };
    const headers = { 'x-github-event': event, 'x-github-delivery': guid, 'x-hub-signature-256': this.sign(body) };
    try {
      const request = { method: 'POST', body, headers, signal: AbortSignal.timeout(10_000) };
      const response = await fetch(`${this.serverUrl}/api/github/webhooks`, request);
      Object.assign(attempt, { status: response.status, text: (await response.text()).trim() });
    } catch {}
    this.deliveries.push(attempt);
    return attempt;
  }

  #checkJwt(authorization = '') {
    const [header, claims, signature = ''] = authorization.replace(/^bearer /i, '').split('.');
    const signed = Buffer.from(`${header}.${claims}`);
    if (!verify('sha256', signed, appKeys().publicKey, Buffer.from(signature, 'base64url'))) {
      throw new Refusal(401, 'A JSON web token could not be decoded');
    }
    const { iss, iat, exp } = JSON.parse(Buffer.from(claims, 'base64url').toString());
    const now = Date.now() / 1000;
    if (Number(iss) !== this.id || iat > now || exp < now || exp > now + 600) throw new Refusal(401, 'Bad credentials');
  }

  #mint({ params, body }) {
    const [owner] = found([...this.installations].find(([, id]) => id === Number(params.installation_id)));
    const owned = [...this.#github.repositories.values()].filter((repository) => repository.owner === owner);
    const granted = body?.repository_ids?.map((id) => owned.find((repository) => repository.id === id)) ?? owned;
    if (granted.includes(undefined)) throw unprocessable('There is at least one repository that is not accessible');

    const repositories = granted.map(({ fullName }) => fullName);
    // Of no shape that a pattern would recognise, so only the server's own bookkeeping can mask it.
    const token = this.#github.addToken({ login: this.login, repositories, value: `minted-${randomUUID()}` });
    this.minted.push({ token, repositories });
    setTimeout(() => this.#github.tokens.delete(token), this.tokenSeconds * 1000).unref();
    const expires_at = new Date(Date.now() + this.tokenSeconds * 1000).toISOString();
    const { permissions } = this.#github.tokens.get(token);
    return { status: 201, body: { token, expires_at, permissions, repositories: granted } };
  }

  #listDeliveries(url) {
    const { headers, body } = paged(this.deliveries.toReversed(), url);
    const item = ({ id, guid, event, status, at }) => ({ id, guid, event, status_code: status, delivered_at: at });
    return { headers, body: body.map(item) };
  }

  #redeliver(id) {
    void this.repeat(found(this.deliveries.find((attempt) => `${attempt.id}` === id)));
    return { status: 202 };
  }

  #convert(code) {
    found(code === this.manifestCode);
    this.manifestCode = '';
    const html_url = `${this.#github.url}/apps/secondlook-acme`;
    const secrets = { pem: appKeys().privateKey, webhook_secret: this.webhookSecret };
    return { status: 201, body: { id: this.id, html_url, owner: { login: 'acme' }, ...secrets } };
  }
}
