import type { Briefing } from '../agent/prompt.ts';
import { BYTES_PER_TOKEN } from '../agent/tokens.ts';
import { loadGuidance } from '../config/guidance.ts';
import type { Change } from '../core/change.ts';
import type { FileDiff } from '../core/diff.ts';
import { changedLines } from '../diff/lines.ts';
import { folderOf } from '../diff/paths.ts';
import { isFromCheck } from '../findings/checks.ts';
import type { Earlier } from '../findings/repeats.ts';
import { findUses } from '../structure/uses.ts';
import { widenHunks } from '../structure/widen.ts';
import { digest } from '../util/digest.ts';
import { type Batch, sizeOfBatch } from './batches.ts';
import type { Plan } from './plan.ts';

const MOST_USE_CHARACTERS = 8000;
const MOST_EXTRA_LINES = 200;
const TOKENS_PER_LINE = 16;
const LEAST_NOTE_CHARACTERS = 800;

/** Gathers what the model is shown for one batch. */
export async function brief(batch: Batch, plan: Plan, surroundings: boolean): Promise<Briefing> {
  const { change, settings, rooms } = plan;
  const paths = batch.files.map(({ path }) => path);
  const inHand = new Set(paths);
  const wholes = new Map(change.files.map((file) => [file.path, file]));
  // Even a full batch gets a little: a broken caller is worth more than the tokens.
  const spare = surroundings ? Math.max(batch.room - sizeOfBatch(batch), batch.room * 0.15) : 0;
  const maxChars = Math.min(MOST_USE_CHARACTERS, (spare / 2) * BYTES_PER_TOKEN);
  const widening = (spare - maxChars / BYTES_PER_TOKEN) / batch.files.length;
  // What the model refused as too long may have been the guidance, so that shrinks with the batch.
  const shrunk = (room: number) =>
    Math.min(room, Math.max(LEAST_NOTE_CHARACTERS, Math.floor((room * batch.room) / rooms.batch)));

  const [guidance, uses, files] = await Promise.all([
    loadGuidance(change.policy, settings, paths, shrunk(rooms.guidance)),
    spare > 0 ? findUses(batch.files, change, { exclude: (path) => wholes.has(path), maxChars }) : [],
    Promise.all(batch.files.map((file) => present(file, wholes.get(file.path) ?? file, change, widening))),
  ]);
  return {
    ...guidance,
    id: idOf(batch),
    title: change.title,
    description: change.description,
    language: settings.language,
    files,
    others: nearestFirst(
      change.files.filter(({ path }) => !inHand.has(path)),
      paths,
    ),
    uses,
    earlier: earlierFor(paths, plan),
    room: shrunk(rooms.notes),
  };
}

/** Saved traces hold this id, so its recipe cannot change without a new trace version. */
function idOf({ files }: Batch): string {
  const edits = files.map((file) => changedLines(file).map(({ text }) => text));
  return [files.map(({ path }) => path), edits].map((part) => digest(JSON.stringify(part), 8)).join('.');
}

/** The file's hunks, widened to their enclosing functions if that takes no more than `room` tokens. */
async function present(
  file: FileDiff,
  whole: FileDiff,
  { head }: Change,
  room: number,
): Promise<Briefing['files'][number]> {
  const plain = { ...file, partial: changedLines(file).length < changedLines(whole).length };
  const lines = Math.min(MOST_EXTRA_LINES, Math.floor(room / TOKENS_PER_LINE));
  const text = lines > 3 && file.status !== 'added' ? (await head.read(file.path)).text : undefined;
  if (text === undefined) return plain;
  const wide = { ...plain, hunks: await widenHunks(file, text, lines, whole.hunks) };
  return sizeOfBatch({ files: [wide], room }) - sizeOfBatch({ files: [file], room }) <= room ? wide : plain;
}

/** Those on the files in hand. The first batch also gets the open ones that no batch has: a fix can be in another file. */
function earlierFor(paths: string[], { earlier, batches }: Plan): Earlier[] {
  const standing = earlier.filter((each) => each.status !== 'fixed' && !isFromCheck(each));
  const inHand = standing.filter(({ path }) => paths.includes(path));
  const isFirst = paths[0] === batches[0]?.files[0]?.path;
  const isStray = (each: Earlier) => !batches.some(({ files }) => files.some(({ path }) => path === each.path));
  const strays = isFirst ? standing.filter((each) => each.status === 'open' && isStray(each)) : [];
  return [...inHand.sort((a, b) => Number(b.stale ?? false) - Number(a.stale ?? false)), ...strays];
}

function nearestFirst(files: FileDiff[], paths: string[]): FileDiff[] {
  const folders = new Set(paths.map(folderOf));
  const isNear = ({ path }: FileDiff) => folders.has(folderOf(path));
  return [...files.filter(isNear), ...files.filter((file) => !isNear(file))];
}
