import type { Briefing } from '../agent/prompt.ts';
import { loadGuidance } from '../config/guidance.ts';
import type { FileDiff } from '../core/diff.ts';
import { changedLines } from '../diff/lines.ts';
import { folderOf } from '../diff/paths.ts';
import { isFromCheck } from '../findings/checks.ts';
import type { Earlier } from '../findings/repeats.ts';
import { type Batch, batchId } from './batches.ts';
import { gatherContext } from './brief-context.ts';
import type { Plan } from './plan.ts';

const LEAST_NOTE_CHARACTERS = 800;

/** Gathers what the model is shown for one batch. */
export async function brief(batch: Batch, plan: Plan, surroundings: boolean): Promise<Briefing> {
  const { change, settings, rooms } = plan;
  const paths = batch.files.map(({ path }) => path);
  const inBatch = new Set(paths);
  const oldPaths = new Set(batch.files.map(({ oldPath }) => oldPath));
  const wholes = new Map(change.files.map((file) => [file.path, file]));
  const isPartial = (file: FileDiff) => changedLines(file).length < changedLines(wholes.get(file.path) ?? file).length;
  // What the model refused as too long may have been the guidance, so that shrinks with the batch.
  const shrunk = (room: number) =>
    Math.min(room, Math.max(LEAST_NOTE_CHARACTERS, Math.floor((room * batch.room) / rooms.batch)));

  const [guidance, context] = await Promise.all([
    guidanceFor(paths, plan, shrunk(rooms.guidance)),
    gatherContext(batch, plan, surroundings),
  ]);
  return {
    ...guidance,
    ...context,
    id: batchId(batch),
    title: change.title,
    description: change.description,
    commitMessages: change.commitMessages ?? [],
    language: settings.language,
    oneOfSeveral: plan.batches.length > 1 || !plan.batches.includes(batch),
    files: context.files.map((file) => ({ ...file, partial: isPartial(file) })),
    others: nearestFirst(
      change.files.filter(({ path }) => !inBatch.has(path)),
      paths,
    ),
    earlier: earlierFor(paths, plan),
    declined: plan.declined?.filter(({ path }) => inBatch.has(path) || oldPaths.has(path)),
    room: shrunk(rooms.notes),
  };
}

/** With several batches, the guidance for the whole repository is loaded apart, so that each gets the same text. */
async function guidanceFor(paths: string[], { change, settings, batches }: Plan, room: number) {
  if (batches.length === 1) return { ...(await loadGuidance(change.policy, settings, paths, room)), localNotes: [] };
  const [shared, own] = await Promise.all([
    loadGuidance(change.policy, settings, [], room * 0.7),
    loadGuidance(change.policy, settings, paths, room * 0.6),
  ]);
  const sources = new Set(shared.notes.map(({ source }) => source));
  return { ...shared, localNotes: own.notes.filter(({ source }) => !sources.has(source)) };
}

/** Those on the batch's files. The first batch also gets the open ones that no batch has: a fix can be in another file. */
function earlierFor(paths: string[], { earlier, batches }: Plan): Earlier[] {
  const standing = earlier.filter((each) => each.status !== 'fixed' && !isFromCheck(each));
  const onFiles = standing.filter(({ path }) => paths.includes(path));
  const isFirst = paths[0] === batches[0]?.files[0]?.path;
  const inNoBatch = (each: Earlier) => !batches.some(({ files }) => files.some(({ path }) => path === each.path));
  const elsewhere = isFirst ? standing.filter((each) => each.status === 'open' && inNoBatch(each)) : [];
  return [...onFiles.sort((a, b) => Number(b.stale ?? false) - Number(a.stale ?? false)), ...elsewhere];
}

function nearestFirst(files: FileDiff[], paths: string[]): FileDiff[] {
  const folders = new Set(paths.map(folderOf));
  const isNear = ({ path }: FileDiff) => folders.has(folderOf(path));
  return [...files.filter(isNear), ...files.filter((file) => !isNear(file))];
}
