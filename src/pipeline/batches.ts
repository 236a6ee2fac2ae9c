import type { FileDiff } from '../core/diff.ts';
import { abridge } from '../diff/abridge.ts';
import { changedLines } from '../diff/lines.ts';
import { findMoves } from '../diff/moves.ts';
import { outlineOfDeleted } from '../structure/outline.ts';
import { digest } from '../util/digest.ts';
import { type Batch, packGroups, selfContained, sizeOfBatch } from './batch-packing.ts';
import { groupByUse } from './groups.ts';
import { groupByRisk } from './order.ts';

export type { Batch };

/** Splitting less than this saves nothing beside the prompt's fixed part. */
const SMALLEST = 400;

/**
 * Packs the files into batches, riskiest first. Related files stay together where they fit in one. `all` also has the
 * edits that were reviewed before, since code may have moved from there.
 */
export function packBatches(files: FileDiff[], room: number, all = files): Batch[] {
  if (files.length === 0) return [];
  const moves = findMoves(all);
  const abridgement = abridge(files, moves, outlineOfDeleted);
  const byRisk = groupByRisk(files);
  const sizeOf = (file: FileDiff) => sizeOfBatch({ files: [file], abridgement });
  if (sizeOfBatch({ files, abridgement }) <= room) return [{ files: byRisk.flat(), room, abridgement }];
  return packGroups(groupByUse(byRisk, moves, sizeOf, room), room, abridgement);
}

/** Smaller batches for one that the model refused as too long; none if it cannot shrink. */
export function splitBatch(batch: Batch): Batch[] {
  const { files, room, abridgement } = selfContained(batch);
  const size = sizeOfBatch({ files, abridgement });
  const half = Math.ceil(files.length / 2);
  const halves = [files.slice(0, half), files.slice(half)];
  if (files.length > 1) return halves.map((part) => ({ ...batch, files: part, room: room / 2 }));
  const parts = size > SMALLEST ? packGroups([files], size * 0.6, abridgement) : [];
  if (parts.length > 1) return parts;
  return room > 0 ? [{ ...batch, room: 0 }] : [];
}

export const isTiny = (batch: Batch): boolean => sizeOfBatch(batch) <= SMALLEST;

/** Saved traces hold this id, so its recipe cannot change without a new trace version. */
export function batchId({ files }: Pick<Batch, 'files'>): string {
  const edits = files.map((file) => changedLines(file).map(({ text }) => text));
  return [files.map(({ path }) => path), edits].map((part) => digest(JSON.stringify(part), 8)).join('.');
}
