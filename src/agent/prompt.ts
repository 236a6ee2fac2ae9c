import template from '../../prompts/change.md';
import type { Guidance } from '../config/guidance.ts';
import type { FileDiff } from '../core/diff.ts';
import { numberHunks, numberPassage } from '../diff/number.ts';
import type { Earlier } from '../findings/repeats.ts';
import { clip, oneLine, visible } from '../safety/text.ts';
import type { Use } from '../structure/uses.ts';
import { fitting } from '../util/fitting.ts';
import { fill } from './templates.ts';

/** What one conversation is asked to review, and what it is told besides. */
export interface Briefing extends Guidance {
  /** The same for the same edits, whatever the wording of the prompts. */
  id: string;
  title: string;
  description: string;
  language?: string;
  files: (FileDiff & { partial: boolean })[];
  others: FileDiff[];
  uses: Use[];
  earlier: Earlier[];
  /** The characters that the description and each list may take. */
  room: number;
}

export interface Prompt {
  id: string;
  text: string;
  /** It shows findings of earlier reviews. */
  followUp: boolean;
}

/** What batches have in common comes first, for the providers' prefix caches. */
export function writePrompt(briefing: Briefing): Prompt {
  const { id, room } = briefing;
  const others = fitting(briefing.others.map(label), room / 2);
  const text = fill(template, {
    ...briefing,
    title: clip(oneLine(briefing.title), 300),
    description: clip(briefing.description.replace(/<!--[\s\S]*?(?:-->|$)/g, '').trim(), room),
    others,
    moreOthers: briefing.others.length - others.length,
    files: briefing.files.map((file) => ({ ...file, label: label(file), diff: numberHunks(file.hunks) })),
    uses: briefing.uses.map((use) => ({ ...use, code: numberPassage(use, 200).join('\n') })),
    earlier: fitting(briefing.earlier.map(recap), room * 3),
  });
  return { id, text, followUp: briefing.earlier.length > 0 };
}

function label({ path, oldPath, status, mode }: FileDiff): string {
  const facts = [status === 'renamed' ? `renamed from ${oldPath}` : status, mode && `mode ${mode.from} to ${mode.to}`];
  return visible(`${path} (${facts.filter(Boolean).join(', ')})`).replaceAll('\n', '\\n');
}

function recap({ id, status, path, line, stale, title, body, replies = [] }: Earlier) {
  const brief = (text: string) => clip(oneLine(text), 400);
  return {
    id,
    status,
    path,
    line,
    stale,
    title: brief(title),
    body: brief(body),
    replies: replies.slice(-2).map((reply) => brief(reply.body)),
  };
}
