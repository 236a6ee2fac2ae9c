import { messageOf } from '../core/errors.ts';
import type { Client } from '../forges/github/client.ts';
import { hasStatus } from '../forges/shared/errors.ts';
import type { Log } from './log.ts';
import type { Metrics } from './metrics.ts';
import { EVENTS } from './task.ts';

interface Delivery {
  /** Past 2^53 since 2026. */
  id: number | bigint;
  guid: string;
  event: string;
  status_code: number;
  delivered_at: string;
}

/** How far back GitHub redelivers. */
const WINDOW_MS = 3 * 24 * 3_600_000;
/** GitHub's log of deliveries lags, and its clock may differ from ours. */
const OVERLAP_MS = 15 * 60_000;
/** Keeps one pass under GitHub's limit of 180 writes a minute. */
const MAX_PER_PASS = 150;
/** Responses of this server that a redelivery would only repeat. */
const PERMANENT_STATUSES = [400, 413];

/**
 * Returns a periodic task that asks GitHub to send again what never reached the queue. A redelivery that fails is a new
 * entry in GitHub's log, so each pass needs to read back only as far as the last complete one.
 */
export function createRedelivery(client: Client, metrics: Metrics, log: Log): (signal: AbortSignal) => Promise<void> {
  let checkedUpTo = 0;
  return async (signal) => {
    const now = Date.now();
    const missed = await findMissed(client, Math.max(now - WINDOW_MS, checkedUpTo - OVERLAP_MS), signal);
    let asked = 0;
    for (const { id, guid } of missed) {
      if (asked === MAX_PER_PASS || signal.aborted) return;
      try {
        // Octokit would drop a bigint from the path.
        await client.request(`POST /app/hook/deliveries/${id}/attempts`);
        asked++;
        metrics.countRedelivery();
        log.info({ delivery: guid }, 'asked for redelivery');
      } catch (error) {
        if (!hasStatus(error, 400, 404, 422)) throw error;
        log.warn({ delivery: guid, error: messageOf(error) }, 'GitHub will not redeliver');
      }
    }
    checkedUpTo = now;
  };
}

/** The last attempt at each delivery that has never succeeded, oldest first. */
async function findMissed(client: Client, since: number, signal: AbortSignal): Promise<Delivery[]> {
  const attempts: Delivery[] = [];
  for await (const { data } of client.paginate.iterator('GET /app/hook/deliveries', { per_page: 100 })) {
    signal.throwIfAborted();
    const recent = data.filter(({ delivered_at }) => Date.parse(delivered_at) >= since);
    attempts.push(...recent.filter(({ event }) => EVENTS.includes(event)));
    if (recent.length < data.length) break;
  }
  const settled = new Set(attempts.filter(isSettled).map(({ guid }) => guid));
  const missed = attempts.filter(({ guid }) => !settled.has(guid)).reverse();
  return [...new Map(missed.map((attempt) => [attempt.guid, attempt])).values()];
}

const isSettled = ({ status_code: status }: Delivery): boolean =>
  (status >= 200 && status < 300) || PERMANENT_STATUSES.includes(status);
