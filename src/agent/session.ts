import type { Change } from '../core/change.ts';
import type { Model } from '../models/model.ts';
import type { Secrets } from '../safety/secrets.ts';
import type { Budget } from './budget.ts';

/** What the conversations of one review share. */
export interface Session {
  model: Model;
  /** Already masked and guarded. */
  change: Change;
  budget: Budget;
  secrets: Secrets;
  maxTurns: number;
  secondLook: boolean;
  /** Set once the server turns out to have no tool support. */
  toolFree: boolean;
  warnings: Set<string>;
  progress(line: string): void;
}
