import type { Coverage, Forge } from './forge.ts';

/** A pull request or merge proposal that is waiting, as a forge lists it. */
export interface OpenChange {
  number: number;
  url: string;
  title: string;
  author: string;
  draft: boolean;
  /** Reads our comments on it. It needs no git and no model. */
  inspect(): Promise<Inspection>;
  open(): Forge;
}

export type Inspection =
  | { head: string; reviewed?: { revision: string; coverage: Coverage } }
  /** Why no review of it is possible for now. */
  | { obstacle: string };
