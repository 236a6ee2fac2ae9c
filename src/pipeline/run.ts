import type { Options } from '../config/options.ts';
import type { Model } from '../models/model.ts';
import type { Secrets } from '../safety/secrets.ts';
import type { Replay } from '../trace/replay.ts';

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
  /** Gets the lines that must stay in view, where `onProgress` shows only the latest. By default it gets these too. */
  onNotice?: (line: string) => void;
}
