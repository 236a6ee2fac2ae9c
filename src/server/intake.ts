import { isUtf8 } from 'node:buffer';
import type { IncomingMessage } from 'node:http';
import { Webhooks } from '@octokit/webhooks';
import { messageOf } from '../core/errors.ts';
import { parseJson } from '../util/json.ts';
import type { HttpReply, Route } from './http.ts';
import type { Log } from './log.ts';
import type { Metrics } from './metrics.ts';
import type { Queue } from './queue/queue.ts';
import { logFields, readTask } from './task.ts';
import { withTimeout } from './timers.ts';

export const WEBHOOK_PATH = '/api/github/webhooks';

/** Several times the largest pull request or comment event. Any sender can make the server buffer this much. */
const MAX_BODY_BYTES = 5 * 1024 * 1024;

const STATUS = {
  accepted: 202,
  revived: 202,
  duplicate: 202,
  pong: 200,
  ignored: 200,
  owner_not_allowed: 200,
  malformed: 400,
  bad_signature: 401,
  too_large: 413,
  not_stored: 503,
};

interface WebhookContext {
  webhookSecret: string;
  /** Absent where every owner is allowed. */
  owners?: string[];
  queue: Queue;
  metrics: Metrics;
  log: Log;
}

interface Receipt {
  result: keyof typeof STATUS;
  fields?: object;
}

/** Answers 202 only once the delivery's job is committed. It makes no request to GitHub. */
export function webhookRoute({ webhookSecret, owners, queue, metrics, log }: WebhookContext): Route {
  const { verify } = new Webhooks({ secret: webhookSecret });
  const isAllowed = (owner: string) => owners?.some((each) => each.toLowerCase() === owner.toLowerCase()) ?? true;

  async function receive(request: IncomingMessage, event: string, delivery: string): Promise<Receipt> {
    const body = await readBody(request);
    if (!body) return { result: 'too_large' };
    // The library verifies text, and only valid UTF-8 converts back to the exact bytes that were signed.
    const text = isUtf8(body) ? body.toString() : '';
    const signature = header(request, 'x-hub-signature-256');
    if (!text || !signature || !(await verify(text, signature))) return { result: 'bad_signature' };

    const payload = parseJson(text);
    if (!payload || !event) return { result: 'malformed' };
    if (event === 'ping') return { result: 'pong' };
    if (!delivery) return { result: 'malformed' };
    const task = readTask(delivery, event, payload);
    if (!task) return { result: 'ignored' };

    const fields = logFields(task);
    if (!isAllowed(task.pull.owner)) return { result: 'owner_not_allowed', fields };
    try {
      return { result: await withTimeout(queue.add(task)), fields };
    } catch (error) {
      return { result: 'not_stored', fields: { ...fields, error: messageOf(error) } };
    }
  }

  return async (request): Promise<HttpReply> => {
    const event = header(request, 'x-github-event');
    const delivery = header(request, 'x-github-delivery');
    const { result, fields } = await receive(request, event, delivery);
    const status = STATUS[result];
    metrics.countDelivery(result);
    const level = status >= 500 ? 'error' : status >= 400 ? 'warn' : result === 'ignored' ? 'debug' : 'info';
    log[level]({ delivery, event, ...fields, result }, 'delivery');
    return { status, body: `${result}\n` };
  };
}

/** Returns undefined if the body is too large. The rest is read and discarded, so that the sender sees the response. */
function readBody(request: IncomingMessage): Promise<Buffer | undefined> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    if (Number(request.headers['content-length']) > MAX_BODY_BYTES) return resolve(undefined);
    request.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size <= MAX_BODY_BYTES) chunks.push(chunk);
      else resolve(undefined);
    });
    request.on('end', () => resolve(Buffer.concat(chunks))).on('error', reject);
  });
}

const header = (request: IncomingMessage, name: string): string => String(request.headers[name] ?? '').slice(0, 100);
