import { isRecord, parseJson } from '../util/json.ts';
import { asObject, asObjects, type JsonObject } from './json.ts';

/** Stands for the line `[DONE]`, with which Chat Completions ends a stream. */
export const DONE_EVENT: JsonObject = Object.freeze({});

interface AnswerBody {
  /** A body that is one JSON object is one event. */
  events: JsonObject[];
  streamed: boolean;
}

/**
 * Reads server-sent events, JSON lines or plain JSON. The form is told from the text, because servers answer in another
 * form than was asked for, and under the wrong content type. Gives nothing if any part cannot be read.
 */
export function parseBody(text: string): AnswerBody | undefined {
  const whole = parseJson(text);
  // The first line of a stream from Ollama is a JSON object too.
  if (isRecord(whole)) return { events: [whole], streamed: whole.done === false };

  const events: unknown[] = Array.isArray(whole) ? whole : payloadsOf(text).flatMap(parsePayload);
  return events.length > 0 && events.every(isRecord) ? { events, streamed: true } : undefined;
}

function payloadsOf(text: string): string[] {
  const lines = text.replace(/\r\n?/g, '\n');
  if (!/^data:/m.test(lines)) return [lines];
  // A gateway may put a bare JSON error after its events, and llama.cpp names the field `error`.
  const dataOf = (line: string) => /^(?:data:|(?=\{))(.*)/s.exec(line.replace(/^error:(.*)/s, '{"error":$1}'))?.[1];
  return lines.split('\n\n').map((event) => event.split('\n').map(dataOf).join('\n'));
}

/** One value may span several lines, or each line may hold a value. */
function parsePayload(payload: string): unknown[] {
  const value = parseJson(payload);
  if (value !== undefined) return value === null ? [] : [value];
  const lines = payload.split('\n').flatMap((line) => line.trim() || []);
  return lines.map((line) => (line === '[DONE]' ? DONE_EVENT : parseJson(line)));
}

/** Once a server has sent the status 200, it can report an error only in the body. */
export function errorIn(event: JsonObject): unknown {
  const [choice = {}] = asObjects(event.choices);
  const response = asObject(event.response);
  const error = event.error || choice.error || response.error;
  if (error) return error;
  if (event.object === 'error' || event.type === 'error') return event;
  return choice.finish_reason === 'error' || response.status === 'failed' ? 'generation failed' : undefined;
}
