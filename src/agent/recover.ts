import type { ToolCall } from '../models/model.ts';
import { closingOf, isRecord, parseLoosely, tidyFields } from './sloppy.ts';

type Call = Omit<ToolCall, 'id'>;

const LONGEST = 200_000;
const MOST_OPENINGS = 200;
/** How a review, a finding or a call can start. Any other unclosed brace is code that the model quotes. */
const OUR_KEY = /^(?:summary|findings|fixed|path|file|quote|severity|title|name|tool|tool_calls|function|type)$/i;

/** The calls that a model wrote as text, amid prose or fences. A bare review or finding counts as `submit_review`. */
export async function recoverCalls(reply: string, tools: string[]): Promise<ToolCall[]> {
  const text = reply.replace(/^\s*<think>[\s\S]*?(?:<\/think>|$)/, '');
  const stretches = text.length > LONGEST ? [] : jsonIn(text);
  const values = await Promise.all(
    stretches.map(async ({ json, label }) => {
      const value = await parseLoosely(json);
      return tools.includes(label) ? { name: label, arguments: value } : value;
    }),
  );
  const records = values.flat().filter(isRecord);
  const calls = records.flatMap((each) => each.tool_calls ?? each).flatMap((each) => asCall(each, tools));
  return (calls.length > 0 ? calls : asSubmission(records)).map((call, index) => ({ ...call, id: `text_${index}` }));
}

function asCall(value: unknown, tools: string[]): Call[] {
  const call = isRecord(value) && isRecord(value.function) ? value.function : value;
  if (!isRecord(call)) return [];
  const name = tools.find((tool) => [call.name, call.tool, call.function].includes(tool));
  return name ? [{ name, args: call.arguments ?? call.parameters ?? call.args ?? call.input ?? call }] : [];
}

function asSubmission(records: Record<string, unknown>[]): Call[] {
  const review = records.findLast((each) => 'findings' in tidyFields(each));
  const findings = records.filter((each) => ['path', 'severity'].every((field) => field in tidyFields(each)));
  return review || findings.length > 0 ? [{ name: 'submit_review', args: review ?? { findings } }] : [];
}

/** The outermost stretches that look like a JSON object or a list of them. `label` is for a call such as `search({…})`. */
function jsonIn(text: string): { json: string; label: string }[] {
  const found = [];
  const opening = /(?:\[\s*)?\{\s*["']?(\w+)["']?\s*:/g;
  for (let match = opening.exec(text), tried = 1; match; match = opening.exec(text), tried++) {
    const end = closingOf(text, match.index);
    // The pieces of a review that was cut off are not the review.
    if (tried > MOST_OPENINGS || (end === undefined && OUR_KEY.test(match[1] ?? ''))) return [];
    if (end === undefined) continue;
    const label = /(\w+)(?:\(|>|\[ARGS\])\s*$/.exec(text.slice(Math.max(0, match.index - 40), match.index))?.[1] ?? '';
    found.push({ json: text.slice(match.index, end), label });
    opening.lastIndex = end;
  }
  return found;
}
