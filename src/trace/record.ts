import { appendFileSync, writeFileSync } from 'node:fs';
import type { Options } from '../config/options.ts';
import { type Model, ModelError, type ModelRequest } from '../models/model.ts';
import type { Secrets } from '../safety/secrets.ts';
import { type Header, type SavedTurn, TRACE_VERSION } from './format.ts';

/** The same model, with each turn saved as it ends, so that a run that is stopped still leaves its trace. */
export function recorded(
  { model, options }: { model: Model; options: Options },
  file: string,
  { mask }: Secrets,
): Model {
  const lineOf = (entry: Header | SavedTurn) =>
    `${JSON.stringify(entry, (_, value) => (typeof value === 'string' ? mask(value) : value))}\n`;
  const header = {
    secondlook_trace: TRACE_VERSION,
    model: model.name,
    context_window: model.contextWindow,
    effort: options.effort,
    max_turns: options.maxTurns,
    asks_about_repeated_quotes: true,
  };
  // It holds source code.
  writeFileSync(file, lineOf(header), { mode: 0o600 });

  return {
    ...model,
    async complete(request) {
      const turn = { conversation: request.conversation ?? '', sent: newIn(request) };
      try {
        const reply = await model.complete(request);
        const { native, keptReasoning, ...portable } = reply;
        appendFileSync(file, lineOf({ ...turn, reply: portable }));
        return reply;
      } catch (error) {
        if (error instanceof ModelError) {
          appendFileSync(file, lineOf({ ...turn, error: { kind: error.kind, message: error.message } }));
        }
        throw error;
      }
    },
  };
}

/** What the conversation's earlier turns have not already saved. */
function newIn({ system, messages, tools }: ModelRequest) {
  const answered = messages.findLastIndex(({ role }) => role === 'assistant');
  return {
    system: answered < 0 ? system : undefined,
    tools: tools.map(({ name }) => name),
    messages: messages.slice(answered + 1),
  };
}
