import type { Settings } from '../config/settings.ts';
import type { Change } from '../core/change.ts';
import type { DeclinedFinding, History } from '../core/forge.ts';
import type { Earlier } from '../findings/repeats.ts';
import { BYTES_PER_TOKEN, replyRoom } from '../models/tokens.ts';
import { type Batch, packBatches } from './batches.ts';
import { coverageOf, type FileCoverage, isNewVersion, unreviewedHunks } from './coverage.ts';
import { followFindings } from './earlier.ts';
import { showWholeCells } from './notebooks.ts';
import { trustedReaders } from './readers.ts';
import type { Run } from './run.ts';
import { type Selection, selectFiles } from './selection.ts';

export interface Plan extends Omit<Selection, 'files'> {
  change: Change;
  settings: Settings;
  coverage: FileCoverage[];
  batches: Batch[];
  earlier: Earlier[];
  /** What the team declined in other changes, masked. Newest first. */
  declined?: DeclinedFinding[];
  /** Whether the change differs from the one last reviewed. If not, a finding whose code still stands is not fixed. */
  mayFix: boolean;
  /** The tokens of a full batch; the characters that its guidance may take, and that its description and each list may. */
  rooms: { batch: number; guidance: number; notes: number };
}

/** The system prompt, the tools and the template, in tokens. */
const FIXED_PROMPT = 2500;
/** A review gets shallower past this, however large the window. */
const LARGEST_BATCH = 120_000;

/** Decides which edits are read, and in which batches. */
export async function planReview(change: Change, settings: Settings, history: History, run: Run): Promise<Plan> {
  const [{ files, ...selection }, earlier] = await Promise.all([
    selectFiles(change, settings, run.options.maxTokens),
    followFindings(history.findings, change),
  ]);
  const readers = run.full ? [] : trustedReaders(run);
  const wholes = new Map(change.files.map((file) => [file.path, file.notebook?.jsonHunks ?? file.hunks]));
  const coverage = files.map((file) => {
    // The first release read notebooks as JSON and data in full, and its reviews still count.
    const hunks = wholes.get(file.path) ?? file.hunks;
    const whole = hunks !== file.hunks && coverageOf({ ...file, hunks }, history.coverage, readers);
    return whole && whole.unreviewed.length === 0 ? whole : coverageOf(file, history.coverage, readers);
  });
  const unreviewed = await Promise.all(
    coverage
      .filter((each) => each.unreviewed.length > 0)
      .map((each) => showWholeCells({ ...each.file, hunks: unreviewedHunks(each) }, each.file, change.head)),
  );

  // Half of what is free goes to the diff, a quarter to notes and guidance, and the rest is left for tool results.
  const { contextWindow } = run.model;
  const free = Math.max(600, Math.min(contextWindow - replyRoom(contextWindow), run.options.maxTokens) - FIXED_PROMPT);
  const characters = (share: number, most: number) => Math.min(most, Math.floor(free * share * BYTES_PER_TOKEN));
  const batch = Math.min(LARGEST_BATCH, free / 2);
  return {
    change,
    settings,
    ...selection,
    coverage,
    batches: packBatches(unreviewed, batch, files),
    earlier,
    mayFix: earlier.length > 0 && isNewVersion(coverage, history.coverage, trustedReaders(run)),
    rooms: { batch, guidance: characters(0.12, 24_000), notes: characters(0.035, 5000) },
  };
}
