import type { Budget } from '../agent/budget.ts';
import { Schedule } from '../agent/schedule.ts';
import type { Session } from '../agent/session.ts';
import type { Change } from '../core/change.ts';
import { clip, oneLine, printable } from '../safety/text.ts';
import { effortOf } from './effort.ts';
import type { Run } from './run.ts';

/** What the model stage needs of a run. `change` must be guarded. */
export function openSession(change: Change, { model, secrets, options, onProgress }: Run, budget: Budget): Session {
  return {
    model,
    change,
    budget,
    secrets,
    schedule: new Schedule(),
    maxTurns: effortOf(options).turns,
    toolFree: false,
    warnings: new Set(change.warnings?.map(secrets.mask)),
    progress: (line) => onProgress?.(printable(clip(oneLine(secrets.mask(line)), 200))),
  };
}
