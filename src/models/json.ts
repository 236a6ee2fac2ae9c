import { isRecord } from '../util/json.ts';

export type JsonObject = Record<string, unknown>;

/** An empty object if `value` is anything else. */
export const asObject = (value: unknown): JsonObject => (isRecord(value) ? value : {});

/** An empty list if `value` is no list. */
export const asObjects = (value: unknown): JsonObject[] => (Array.isArray(value) ? value.map(asObject) : []);

/** The fields that a stream sends in pieces. A server may repeat any other field in every piece. */
const TEXT_FIELDS = /^(?:content|text|refusal|arguments|thinking|reasoning|reasoning_content|summary)$/;

/** Adds one piece of a streamed message to the pieces before it. Unknown fields are kept, as they may be signatures. */
export function mergeDelta(whole: JsonObject, delta: JsonObject): JsonObject {
  const fields = Object.entries(delta).map(([name, value]) => [name, mergeField(name, whole[name], value)]);
  return { ...whole, ...Object.fromEntries(fields) };
}

function mergeField(name: string, before: unknown, added: unknown): unknown {
  if (!before || !added) return before || (added ?? before);
  if (isRecord(before) && isRecord(added)) return mergeDelta(before, added);
  if (typeof before === 'string' && typeof added === 'string') return TEXT_FIELDS.test(name) ? before + added : added;
  if (!Array.isArray(before) && !Array.isArray(added)) return added;
  // Mistral sends its thinking as a list of parts, and then its answer as plain text.
  return asParts(added).reduce(mergeItem, asParts(before));
}

const asParts = (value: unknown): unknown[] => (Array.isArray(value) ? value : [{ type: 'text', text: value }]);

/** An item continues the last one with its index, unless its id or type shows that it is another. */
function mergeItem(items: unknown[], item: unknown): unknown[] {
  const added = asObject(item);
  const position = items.findLastIndex((each) => asObject(each).index === added.index);
  const before = asObject(items[position]);
  const differs = (name: string) => before[name] && added[name] && before[name] !== added[name];
  // With no index and no id, only its name shows that a call starts.
  const startsCall = added.index === undefined && !added.id && asObject(added.function).name;
  if (!isRecord(item) || position < 0 || differs('id') || differs('type') || startsCall) return [...items, item];
  return items.map((each, index) => (index === position ? mergeDelta(before, added) : each));
}
