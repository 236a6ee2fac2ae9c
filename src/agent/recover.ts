import type { ToolCall } from '../models/model.ts';
import { closingOf, isRecord, parseLoosely, tidyFields } from './sloppy.ts';

const LONGEST = 200_000;

/** The calls that a model wrote as text, amid prose or fences. A bare review or finding counts as `submit_review`. */
export async function recoverCalls(reply: string, tools: string[]): Promise<ToolCall[]> {
  const text = reply.replace(/<think>[\s\S]*?(?:<\/think>|$)/g, '').slice(0, LONGEST);
  const values = (await Promise.all(jsonIn(text).map(parseLoosely))).flat().filter(isRecord);

  const calls = values.flatMap((value) => [value.tool_calls ?? value].flat().flatMap((each) => asCall(each, tools)));
  const review = values.findLast((value) => 'findings' in tidyFields(value));
  const findings = values.filter((value) => ['path', 'severity'].every((field) => field in tidyFields(value)));
  if (calls.length === 0 && (review || findings.length > 0))
    calls.push({ name: 'submit_review', args: review ?? { findings } });
  return calls.map((call, index) => ({ ...call, id: `text_${index}` }));
}

function asCall(value: unknown, tools: string[]): Omit<ToolCall, 'id'>[] {
  const call = isRecord(value) && isRecord(value.function) ? value.function : value;
  if (!isRecord(call)) return [];
  const name = tools.find((tool) => [call.name, call.tool, call.function].includes(tool));
  return name ? [{ name, args: call.arguments ?? call.parameters ?? call.args ?? call.input ?? call }] : [];
}

/** The outermost stretches that look like a JSON object or a list of them. */
function jsonIn(text: string): string[] {
  const found: string[] = [];
  const opening = /(?:\[\s*)?\{\s*["']?\w+["']?\s*:/g;
  for (let match = opening.exec(text); match; match = opening.exec(text)) {
    const end = closingOf(text, match.index);
    // The pieces of a review that was cut off are not the review.
    if (end === undefined) return [];
    found.push(text.slice(match.index, end));
    opening.lastIndex = end;
  }
  return found;
}
