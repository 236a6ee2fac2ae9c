import type { Answer } from '../../core/question.ts';
import { suggestionBlock } from '../../report/comments.ts';
import { safeInline, safeMarkdown } from '../../safety/markdown.ts';
import { clip } from '../../safety/text.ts';
import { answerMarker, withMarker } from '../shared/markers.ts';
import type { Exchange } from './exchange.ts';

const LENGTHS = { body: 4000, reason: 300 };

export const NOTHING_TO_ADD =
  'I have nothing to add to my answer above. If you disagree, resolve this thread and the finding will no longer count.';

export function answerBody(exchange: Exchange, { body, withdraw, suggestion, model, usage }: Answer): string {
  const parts = [
    // The conversation has no threads, so a link says what is answered.
    !exchange.anchor && `<sub>Answer to [this question](${exchange.asked.url})</sub>`,
    safeMarkdown(clip(body, LENGTHS.body)),
    exchange.takesSuggestion && !withdraw && suggestionBlock(suggestion, 'suggestion'),
    withdraw && '**This finding is withdrawn.**',
  ];
  const marker = answerMarker({ to: exchange.asked.id, model, usage, ...(withdraw && { withdrawn: true }) });
  return withMarker(marker, parts.filter(Boolean).join('\n\n'));
}

export const limitNotice = ({ asked }: Exchange, line: string): string =>
  withMarker(answerMarker({ to: asked.id }), line);

export const failureNotice = ({ asked }: Exchange, reason: string): string =>
  withMarker(
    answerMarker({ to: asked.id, failed: true }),
    `secondlook could not answer [this](${asked.url}): ${safeInline(clip(reason, LENGTHS.reason))}`,
  );
