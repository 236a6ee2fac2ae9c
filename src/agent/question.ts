import template from '../../prompts/question.md';
import type { FileDiff } from '../core/diff.ts';
import type { ThreadReply } from '../core/finding.ts';
import type { Question } from '../core/question.ts';
import { slice } from '../diff/lines.ts';
import { numberHunks, numberPassage } from '../diff/number.ts';
import { clip, oneLine } from '../safety/text.ts';
import { splitLines } from '../util/decode.ts';
import type { Session } from './session.ts';
import { fill } from './templates.ts';
import { BYTES_PER_TOKEN } from './tokens.ts';

const MOST_REPLIES = 10;
const LINES_AROUND = 25;
const LINES_THEN = 30;
/** In characters. A thread is about a few lines, while any other question may be about all of the change. */
const DIFF_ROOM = { thread: 12_000, change: 48_000 };

/** What the model is shown of a question. `files` are the changed files that are worth showing. */
export async function writeQuestion(question: Question, files: FileDiff[], session: Session): Promise<string> {
  const { asked, thread, finding, anchor } = question;
  const { change, secrets, model } = session;
  const share = Math.floor((model.contextWindow * BYTES_PER_TOKEN) / 8);
  // Masked before it is cut, since half a secret is no longer recognised.
  const short = (text: string, length: number) => clip(secrets.mask(text), Math.min(length, Math.floor(share / 2)));
  const shortReply = (reply: ThreadReply, length: number) => ({ ...reply, body: short(reply.body, length) });

  const isAsked = ({ path }: FileDiff) => path === anchor?.path || asked.body.includes(path);
  const inOrder = [...files.filter(isAsked), ...files.filter((file) => !isAsked(file))];
  const shown = diffsThatFit(inOrder, Math.min(share, anchor ? DIFF_ROOM.thread : DIFF_ROOM.change));
  const others = change.files.filter(({ path }) => !shown.some((file) => file.path === path));

  return secrets.mask(
    fill(template, {
      title: short(oneLine(change.title), 300),
      description: short(change.description.replace(/<!--[\s\S]*?(?:-->|$)/g, '').trim(), 2000),
      files: shown,
      notShown: short(others.map(({ path }) => path).join(', '), 2000),
      anchor: anchor && { ...anchor, deleted: anchor.side === 'LEFT', ...(await codeOf(anchor, session, share)) },
      finding: finding && { ...finding, body: short(finding.body, 3000) },
      thread: thread.slice(-MOST_REPLIES).map((reply) => shortReply(reply, Math.min(1500, share / thread.length))),
      asked: shortReply(asked, 4000),
    }),
  );
}

function diffsThatFit(files: FileDiff[], room: number) {
  let left = room;
  return files.flatMap(({ path, status, hunks }) => {
    const diff = numberHunks(hunks);
    if (diff.length > left) return [];
    left -= diff.length + path.length;
    return { path, status, diff };
  });
}

async function codeOf(anchor: NonNullable<Question['anchor']>, { change, secrets }: Session, room: number) {
  const { path, startLine, line, side, diffThen = '', outdated } = anchor;
  const oldPath = change.files.find((file) => file.path === path)?.oldPath ?? path;
  const content = await (side === 'LEFT' ? change.base.read(oldPath) : change.head.read(path));
  // The forge's copy of the diff has not passed through the snapshots, which withhold files of credentials.
  if (content.text === undefined && content.problem === 'withheld') return {};
  const lines = splitLines(content.text ?? '');
  const now = numberPassage(slice({ firstLine: 1, lines }, startLine - LINES_AROUND, line + LINES_AROUND), 300);
  const old = splitLines(secrets.mask(diffThen)).slice(-LINES_THEN).join('\n');
  return { before: outdated || now.length === 0 ? clip(old, room) : '', now: clip(now.join('\n'), room) };
}
