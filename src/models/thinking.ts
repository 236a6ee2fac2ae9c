import { parseJson } from '../util/json.ts';
import type { Reply } from './model.ts';
import { tokensIn } from './tokens.ts';

const TAG = '(?:seed:)?(?:think|thinking|thought|reasoning)';
const OPENING = new RegExp(String.raw`<${TAG}>|\[THINK\]|<\|channel\|>analysis`, 'g');
const CLOSING = new RegExp(String.raw`</${TAG}>|\[/THINK\]|<\|channel\|>final<\|message\|>`, 'g');

/**
 * The answer in a text that may start with reasoning. The opening tag is often missing, because the chat template wrote
 * it, and the closing tag is missing if the model was cut off.
 */
export function withoutReasoning(text: string): string {
  // A tag inside an answer in JSON is a quote from the code under review.
  if (parseJson(text) !== undefined) return text;
  const closing = unquotedTags(text, CLOSING).at(-1);
  const answer = closing ? text.slice(closing.end).trimStart() : text;
  const [opening] = unquotedTags(answer, OPENING);
  return opening ? answer.slice(0, opening.start).trimEnd() : answer;
}

function unquotedTags(text: string, pattern: RegExp): { start: number; end: number }[] {
  const tags = [...text.matchAll(pattern)].map(({ 0: tag, index }) => ({ start: index, end: index + tag.length }));
  return tags.filter(({ start, end }) => !isQuoted(text, start, end));
}

/** Whether a tag stands in the middle of a line, inside a JSON string that also ends on that line. */
function isQuoted(text: string, start: number, end: number): boolean {
  const before = text.slice(Math.max(text.lastIndexOf('\n', start), start - 2000, 0), start);
  const after = text.slice(end, end + 2000);
  return /"\w+":\s*"(?:[^"\\]|\\.)*$/.test(before) && /^(?:[^"\\\n]|\\.)*"\s*[,}]/.test(after);
}

/**
 * Whether to hand reasoning back to a server that does not need it. Its chat template may or may not read it again, so
 * nobody can count it, and only what could never fill the window goes back.
 */
export const isShortReasoning = (reasoning: unknown, window: number): boolean => tokensIn(reasoning) < window / 64;

/** For a server that does not count reasoning apart: the output that the answer does not explain. */
export function unexplainedOutput({ text, calls, usage }: Pick<Reply, 'text' | 'calls' | 'usage'>): number {
  return Math.max(0, usage.outputTokens - Math.floor(JSON.stringify([text, calls]).length / 4));
}
