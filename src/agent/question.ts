import template from '../../prompts/question.md';
import type { FileDiff } from '../core/diff.ts';
import type { ThreadReply } from '../core/finding.ts';
import type { Question } from '../core/question.ts';
import { slice } from '../diff/lines.ts';
import { numberHunks, numberPassage } from '../diff/number.ts';
import { BYTES_PER_TOKEN, tokensIn } from '../models/tokens.ts';
import { isCredentialFile } from '../safety/credential-files.ts';
import { clip, oneLine } from '../safety/text.ts';
import { splitLines } from '../util/decode.ts';
import { fitting } from '../util/fitting.ts';
import { withoutHtmlComments } from './prompt.ts';
import type { Session } from './session.ts';
import { fill } from './templates.ts';

const MOST_REPLIES = 10;
const LINES_AROUND = 25;
const LINES_THEN = 30;
const LINE_LENGTH = 300;
const SMALLEST_SHARE = 400;
/** In characters. A thread is about a few lines, while any other question may be about all of the change. */
const DIFF_ROOM = { thread: 12_000, change: 48_000 };

/** What the model is shown of a question. `files` are the changed files that are worth showing. */
export async function writeQuestion(question: Question, files: FileDiff[], session: Session): Promise<string> {
  const { contextWindow } = session.model;
  for (let share = (contextWindow * BYTES_PER_TOKEN) / 8; ; share /= 2) {
    const text = await writeWithin(Math.floor(share), question, files, session);
    // The rest of the window is for the system prompt, the tools and their results, and the reply.
    if (tokensIn(text) <= contextWindow / 3 || share <= SMALLEST_SHARE) return text;
  }
}

/** No part of the text takes more than `share` characters. */
async function writeWithin(share: number, question: Question, files: FileDiff[], session: Session): Promise<string> {
  const { asked, finding, anchor } = question;
  const { change, secrets } = session;
  const thread = question.thread.slice(-MOST_REPLIES);
  // Masked before it is cut, since half a secret is no longer recognised.
  const short = (text: string, length: number) => clip(secrets.mask(text), Math.min(length, Math.floor(share / 2)));
  const shortReply = (reply: ThreadReply, length: number) => ({ ...reply, body: short(reply.body, length) });

  const isAsked = ({ path, oldPath }: FileDiff) =>
    path === anchor?.path || oldPath === anchor?.path || asked.body.includes(path);
  const inOrder = [...files.filter(isAsked), ...files.filter((file) => !isAsked(file))];
  const shown = diffsThatFit(inOrder, Math.min(share, anchor ? DIFF_ROOM.thread : DIFF_ROOM.change));
  const others = change.files.filter(({ path }) => !shown.some((file) => file.path === path));

  return secrets.mask(
    fill(template, {
      title: short(oneLine(change.title), 300),
      description: short(withoutHtmlComments(change.description), 2000),
      files: shown,
      notShown: short(others.map(({ path }) => path).join(', '), 2000),
      anchor: anchor && { ...anchor, deleted: anchor.side === 'LEFT', ...(await codeOf(anchor, session, share)) },
      finding: finding && { ...finding, body: short(finding.body, 3000) },
      thread: thread.map((reply) => shortReply(reply, Math.min(1500, share / thread.length))),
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
  // A thread keeps its path when the file is renamed.
  const file = change.files.find((each) => each.path === path) ?? change.files.find(({ oldPath }) => oldPath === path);
  const content = await (side === 'LEFT'
    ? change.base.read(file?.oldPath ?? path)
    : change.head.read(file?.path ?? path));
  // The forge's copy of the diff has not passed through the snapshots, and it outlives a file that was deleted.
  if ([path, file?.path, file?.oldPath].some((each) => each && isCredentialFile(each))) return {};

  const whole = { firstLine: 1, lines: splitLines(content.text ?? '') };
  const passage = (around: number) =>
    numberPassage(slice(whole, startLine - around, line + around), LINE_LENGTH).join('\n');
  let around = LINES_AROUND;
  while (around > 0 && passage(around).length > room) around--;
  const now = clip(passage(around), room);
  if (now && !outdated) return { now };

  // The thread is on the last lines of that diff.
  const lastFirst = splitLines(secrets.mask(diffThen)).slice(-LINES_THEN).reverse();
  const before = fitting(
    lastFirst.map((text) => clip(text, LINE_LENGTH)),
    room,
  );
  return { now, before: before.reverse().join('\n') };
}
