// Coverage is stored for each reader: a model at one effort. What a quick model has read does not count for a strong one.

import type { Coverage, History } from '../core/forge.ts';
import { digest } from '../util/digest.ts';
import { splitKey } from './coverage.ts';
import type { Run } from './run.ts';

/** Least first. A stored prefix holds an index into this list. */
const EFFORTS = ['fast', 'normal', 'thorough'];

/**
 * The prefix under which a run stores its coverage. A review that needed the fallback is not the first model's own, and
 * neither is one that builds on such a review.
 */
export function readerOf({ model, options, full }: Run, usedFallback: boolean, stored: Coverage): string {
  const shared = withFallback(model.name, options.fallbackModel);
  const prefixes = prefixesFrom(shared, options.effort);
  const buildsOnFallback = !full && Object.keys(stored).some((key) => prefixes.includes(splitKey(key).prefix));
  return prefixOf(usedFallback || buildsOnFallback ? shared : model.name, options.effort);
}

/** The prefixes of the readers whose reviews count for this run: its own model, at its effort or more. */
export function trustedReaders({ model, options: { effort, fallbackModel } }: Run): string[] {
  const names = fallbackModel ? [model.name, withFallback(model.name, fallbackModel)] : [model.name];
  return names.flatMap((name) => prefixesFrom(name, effort));
}

/**
 * The first release stored no reader. Its coverage counts, at any effort, for the model that wrote the summary; or, where
 * that is not stored, for the model that runs first after the upgrade.
 */
export function withReaders({ coverage, model }: History, run: Run): Coverage {
  const prefix = prefixOf(model || run.model.name, 'thorough');
  const entries = Object.entries(coverage).map(([key, list]) => [splitKey(key).prefix ? key : prefix + key, list]);
  return Object.fromEntries(entries);
}

const prefixesFrom = (model: string, leastEffort: string): string[] =>
  EFFORTS.slice(EFFORTS.indexOf(leastEffort)).map((effort) => prefixOf(model, effort));

const withFallback = (model: string, fallback = ''): string => `${model} ${fallback}`;
const prefixOf = (model: string, effort: string): string => digest(model, 5) + EFFORTS.indexOf(effort);
