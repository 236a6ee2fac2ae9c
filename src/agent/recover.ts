import type { ToolCall } from '../models/model.ts';
import { isRecord } from '../util/json.ts';
import { closingOf, parseLoosely } from './arguments.ts';
import type { HandIn } from './hand-in.ts';

type Call = Omit<ToolCall, 'id'>;

const LONGEST = 200_000;
const MOST_OPENINGS = 200;
/** How a review, a finding or a call can start. Any other unclosed brace is code that the model quotes. */
const OUR_KEY = /^(?:summary|findings|fixed|path|file|quote|severity|title|name|tool|tool_calls|function|type)$/i;

/** The XML that Qwen3-Coder, GLM and MiniMax write. Each pattern captures a name, then what belongs to it. */
const XML_FORMS = [
  {
    call: /<function=([\w.]+)>(.*?)(<\/function>|$)/gs,
    argument: /<parameter=(\w+)>(.*?)(?:<\/parameter>|(?=<parameter=)|$)/gs,
  },
  {
    call: /<invoke name="([\w.]+)">(.*?)(<\/invoke>|$)/gs,
    argument: /<parameter name="(\w+)">(.*?)(?:<\/parameter>|$)/gs,
  },
  {
    call: /<tool_call>\s*([\w.]+)\s*(<arg_key>.*?)(<\/tool_call>|$)/gs,
    argument: /<arg_key>(\w+)<\/arg_key>\s*<arg_value>(.*?)(?:<\/arg_value>|$)/gs,
  },
];

/** The calls that a model wrote as text, among prose or in code blocks. A bare result counts as a call that hands it in. */
export async function recoverCalls(reply: string, tools: string[], handIn: HandIn): Promise<ToolCall[]> {
  // The adapters take reasoning out of a reply, but a saved trace may still hold it.
  const text = reply.replace(/^\s*<think>[\s\S]*?(?:<\/think>|$)/, '');
  const calls = text.length > LONGEST ? [] : (xmlCalls(text, tools) ?? (await jsonCalls(text, tools, handIn)));
  return calls.map((call, index) => ({ ...call, id: `text_${index}` }));
}

/** Gives `undefined` if the text has no call in XML, and no calls if one of them was cut off. */
function xmlCalls(text: string, tools: string[]): Call[] | undefined {
  for (const { call, argument } of XML_FORMS) {
    const matches = [...text.matchAll(call)].filter(([, name = '']) => tools.includes(name));
    // A call that starts inside JSON is code that a finding quotes.
    if (matches.length === 0 || /\{\s*"\w+"\s*:/.test(text.slice(0, matches[0]?.index))) continue;
    if (matches.some(([, , , closing]) => !closing)) return [];
    return matches.map(([, name = '', body = '']) => {
      const fields = [...body.matchAll(argument)].map(([, key, value = '']) => [
        key,
        value.replace(/^\r?\n|\r?\n$/g, ''),
      ]);
      return { name, args: fields.length > 0 ? Object.fromEntries(fields) : body.trim() || {} };
    });
  }
  return undefined;
}

async function jsonCalls(text: string, tools: string[], handIn: HandIn): Promise<Call[]> {
  const values = await Promise.all(
    jsonIn(text).map(async ({ json, label }) => {
      const value = await parseLoosely(json);
      return tools.includes(label) ? { name: label, arguments: value } : value;
    }),
  );
  const objects = values.flat().filter(isRecord);
  const calls = objects.flatMap((each) => each.tool_calls ?? each).flatMap((each) => asCall(each, tools));
  const args = calls.length === 0 && handIn.argumentsIn(objects);
  return args ? [{ name: handIn.submitTool.spec.name, args }] : calls;
}

function asCall(value: unknown, tools: string[]): Call[] {
  const call = isRecord(value) && isRecord(value.function) ? value.function : value;
  if (!isRecord(call)) return [];
  const name = tools.find((tool) => [call.name, call.tool, call.function].includes(tool));
  return name ? [{ name, args: call.arguments ?? call.parameters ?? call.args ?? call.input ?? call }] : [];
}

/** The outermost parts that look like a JSON object or a list of them. `label` is for a call such as `search({…})`. */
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
