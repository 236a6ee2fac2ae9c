import probe from '../../prompts/probe.md';
import { type Model, ModelError } from '../models/model.ts';
import { replyRoom } from '../models/tokens.ts';
import { say } from './templates.ts';

const TIMEOUT_MS = 120_000;

/** Whether the model answers one small request with a real tool call. Throws if it does not answer at all. */
export async function callsTools(model: Model): Promise<boolean> {
  const parameters = { type: 'object', properties: { path: { type: 'string' } }, required: ['path'] };
  try {
    const { calls } = await model.complete({
      system: probe,
      messages: [{ role: 'user', text: probe }],
      tools: [{ name: 'read_file', description: say('read_file'), parameters }],
      maxOutputTokens: replyRoom(model.contextWindow),
      maxRetries: 2,
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    return calls.length > 0;
  } catch (error) {
    if (error instanceof ModelError && error.kind === 'no-tools') return false;
    throw error;
  }
}
