import type { Options } from '../config/options.ts';
import type { Model } from '../models/model.ts';
import type { Secrets } from '../safety/secrets.ts';

/** What an entry point hands to the pipeline, besides the forge. */
export interface Run {
  model: Model;
  options: Options;
  secrets: Secrets;
  /** Follow the change's discussion and post to it. Otherwise the whole change is reviewed, and nothing is written. */
  post?: boolean;
  /** Review everything again, not only what is new. */
  full?: boolean;
  /** Nobody asked for this review, so the settings on drafts, labels and authors apply. */
  automatic?: boolean;
  /** A settings file to use in place of the repository's. */
  settings?: { name: string; text: string };
  /** Set when `model` replays a trace. */
  replay?: Replay;
  /** Abandons the run: nothing more is posted, and the signal's reason is thrown. */
  signal?: AbortSignal;
  /** Gets one masked, printable line at a time. */
  onProgress?: (line: string) => void;
}

/** What the pipeline needs to know of a trace to follow it. */
export interface Replay {
  /** Its conversations, in order. One is `givenUp` if it ended in a way that has its files tried again in parts. */
  conversations: { id: string; givenUp: boolean; covers(path: string): boolean }[];
  /** The first release did not ask about a quote that stands in several places, so its traces hold no answer. */
  acceptsRepeatedQuotes: boolean;
  warn(line: string): void;
}
