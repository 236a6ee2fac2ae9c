export type JsonObject = Record<string, unknown>;

/** Nothing if `text` is not JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** An empty object if `value` is anything else. */
export const asObject = (value: unknown): JsonObject => (isObject(value) ? value : {});
