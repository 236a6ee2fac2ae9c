import template from '../../prompts/change.md';
import type { Guidance } from '../config/guidance.ts';
import type { FileDiff } from '../core/diff.ts';
import type { DeclinedFinding } from '../core/forge.ts';
import type { Abridgement } from '../diff/abridge.ts';
import { numberPassage } from '../diff/number.ts';
import type { Earlier } from '../findings/repeats.ts';
import { clip, oneLine } from '../safety/text.ts';
import type { Excerpt } from '../structure/excerpts.ts';
import { fitting } from '../util/fitting.ts';
import { type Outlines, showDiff, showPath } from './show-diff.ts';
import { fill } from './templates.ts';

/** What one conversation is asked to review, and what it is told besides. */
export interface Briefing extends Guidance {
  /** The same for the same edits, whatever the wording of the prompts. */
  id: string;
  title: string;
  description: string;
  commitMessages: string[];
  language?: string;
  /** Whether other batches review the rest of the change. */
  oneOfSeveral: boolean;
  /** Guidance that is for this batch's paths only. `notes` holds what every batch is given. */
  localNotes: Guidance['notes'];
  files: (FileDiff & { partial: boolean })[];
  abridgement?: Abridgement;
  hasMoves: boolean;
  outlines: Outlines;
  others: FileDiff[];
  definitions: Excerpt[];
  uses: Excerpt[];
  /** Changed names that stand on no line beyond those shown, so that the model need not search for them. */
  fullyShown: string[];
  earlier: Earlier[];
  declined?: DeclinedFinding[];
  /** The characters that the description and each list may take. */
  room: number;
}

export interface Prompt {
  id: string;
  text: string;
  /** It shows findings of earlier reviews. */
  followUp: boolean;
}

const MOST_DECLINED_CHARACTERS = 2400;

/** What batches have in common comes first, for the providers' prefix caches. */
export function writePrompt(briefing: Briefing): Prompt {
  const { id, room, files, abridgement, outlines, declined = [] } = briefing;
  const others = fitting(briefing.others.map(label), room / 2);
  const description = clip(withoutHtmlComments(briefing.description), room);
  const commits = fitting(newMessages(briefing.commitMessages, `${briefing.title} ${description}`), room / 2);
  const text = fill(template, {
    ...briefing,
    title: clip(oneLine(briefing.title), 300),
    description,
    commits,
    others,
    moreOthers: briefing.others.length - others.length,
    files: files.map((file) => ({ ...file, label: label(file), diff: showDiff(file, abridgement, outlines) })),
    hasNotebook: files.some(({ path }) => path.endsWith('.ipynb')),
    definitions: briefing.definitions.map(showExcerpt),
    uses: briefing.uses.map(showExcerpt),
    fullyShown: fitting(briefing.fullyShown, room / 8).join(', '),
    earlier: fitting(briefing.earlier.map(recap), room * 3),
    declined: fitting(declined.map(recapDeclined), Math.min(room, MOST_DECLINED_CHARACTERS)),
  });
  return { id, text, followUp: briefing.earlier.length > 0 };
}

/** A forge does not show them, and a description's template is full of them. */
export const withoutHtmlComments = (text: string): string => text.replace(/<!--[\s\S]*?(?:-->|$)/g, '').trim();

/** Each message once and on one line, unless the title and the description already say it. */
function newMessages(messages: string[], known: string): string[] {
  const said = oneLine(known);
  const plain = messages.map((message) => oneLine(message.replace(/^[\w-]+-by: .*/gim, '')));
  return [...new Set(plain)].filter((message) => !said.includes(message)).map((message) => clip(message, 500));
}

function label({ path, oldPath, status, mode }: FileDiff): string {
  const facts = [status === 'renamed' ? `renamed from ${oldPath}` : status, mode && `mode ${mode.from} to ${mode.to}`];
  return showPath(`${path} (${facts.filter(Boolean).join(', ')})`);
}

const showExcerpt = (excerpt: Excerpt) => ({
  ...excerpt,
  path: showPath(excerpt.path),
  code: numberPassage(excerpt).join('\n'),
});

const shorten = (text: string, length = 400) => clip(oneLine(text), length);

function recap({ id, status, path, line, stale, title, body, replies = [] }: Earlier) {
  return {
    id,
    status,
    path,
    line,
    stale,
    title: shorten(title),
    body: shorten(body),
    replies: replies.slice(-2).map((reply) => shorten(reply.body)),
  };
}

const recapDeclined = ({ path, title, body, withdrawn, reason }: DeclinedFinding) => ({
  path: showPath(path),
  title: shorten(title, 120),
  body: shorten(body, 160),
  withdrawn,
  reason: shorten(reason, 300),
});
