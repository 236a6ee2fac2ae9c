import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import type { Report } from '../core/report.ts';
import type { HttpReply } from './http.ts';
import type { Backlog } from './queue/queue.ts';

export type Metrics = ReturnType<typeof createMetrics>;

/** Counters belong to this process. The queue's gauges are read at each scrape, and are the same in every process. */
export function createMetrics() {
  const registry = new Registry();
  collectDefaultMetrics({ register: registry });
  const metric = (name: string, help: string, ...labelNames: string[]) => {
    return { name: `secondlook_${name}`, help, labelNames, registers: [registry] };
  };

  const deliveries = new Counter(metric('deliveries_total', 'Webhook deliveries, by our answer.', 'result'));
  const redeliveries = new Counter(metric('redeliveries_total', 'Deliveries that GitHub was asked to send again.'));
  const jobs = new Counter(metric('jobs_total', 'Attempts at a job, by how they ended.', 'task', 'outcome'));
  const tokens = new Counter(metric('tokens_total', 'Model tokens. Cached tokens are part of the input.', 'kind'));
  const cost = new Counter(metric('cost_usd_total', 'Model cost, where the price is known.'));
  const duration = new Histogram({
    ...metric('review_duration_seconds', 'Time from fetching a change to posting its review.'),
    buckets: [1, 5, 15, 30, 60, 120, 300, 600, 1800],
  });
  const up = new Gauge(metric('queue_up', 'Whether the queue could be read.'));
  const depth = new Gauge(metric('queue_depth', 'Unfinished jobs.', 'state'));
  const age = new Gauge(metric('queue_age_seconds', 'How long the oldest job that is due has waited.'));

  function countUsage(usage: Report['usage']): void {
    tokens.inc({ kind: 'input' }, usage.inputTokens);
    tokens.inc({ kind: 'cached' }, usage.cachedTokens);
    tokens.inc({ kind: 'output' }, usage.outputTokens);
    cost.inc(usage.costUsd ?? 0);
  }

  return {
    countDelivery: (result: string) => deliveries.inc({ result }),
    countRedelivery: () => redeliveries.inc(),
    countJob: (task: string, outcome: string) => jobs.inc({ task, outcome }),

    countUsage,

    countReview({ usage }: Report, seconds: number) {
      duration.observe(seconds);
      countUsage(usage);
    },

    /** Without a backlog, the queue's gauges keep their last values. */
    async render(backlog: Backlog | undefined): Promise<HttpReply> {
      up.set(backlog ? 1 : 0);
      if (backlog) {
        for (const state of ['waiting', 'retrying', 'active'] as const) depth.set({ state }, backlog[state]);
        age.set(backlog.ageSeconds);
      }
      return { status: 200, body: await registry.metrics(), headers: { 'content-type': registry.contentType } };
    },
  };
}
