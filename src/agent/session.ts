import type { Change } from '../core/change.ts';
import type { Model } from '../models/model.ts';
import type { Secrets } from '../safety/secrets.ts';
import type { Budget } from './budget.ts';
import type { Schedule } from './schedule.ts';

/** What the conversations of one review share. */
export interface Session {
  model: Model;
  /** Already masked and guarded. */
  change: Change;
  budget: Budget;
  schedule: Schedule;
  secrets: Secrets;
  maxTurns: number;
  /** Set once the server turns out to have no tool support. */
  toolFree: boolean;
  /** Set once the fallback model has answered. */
  fallbackModel?: string;
  warnings: Set<string>;
  progress(line: string): void;
}
