import * as z from 'zod/mini';
import { type Model, ModelError } from '../models/model.ts';
import { visible } from '../safety/text.ts';
import { digest } from '../util/digest.ts';
import type { Trace, Turn } from './format.ts';

/** What the pipeline needs to know of a trace to follow it. */
export interface Replay {
  /** Its conversations, in order. One is `givenUp` if it ended in a way that has its files tried again in parts. */
  conversations: { id: string; givenUp: boolean; covers(path: string): boolean }[];
  /** The first release did not ask about a quote that stands in several places, so its traces hold no answer. */
  acceptsRepeatedQuotes: boolean;
  warn(line: string): void;
}

const firstRequest = z.object({ messages: z.tuple([z.object({ text: z.string() })], z.unknown()) });

/** A model that gives the saved answers, each to the conversation that it was given in. */
export function replayModel({ header, turns }: Trace): Model {
  const left = [...turns];
  return {
    name: header.model,
    contextWindow: header.context_window,
    async complete({ conversation }) {
      const index = left.findIndex((turn) => turn.conversation === conversation);
      const [turn] = index < 0 ? [] : left.splice(index, 1);
      if (!turn) {
        throw new ModelError('failed', 'The trace has no answer for these files. Record it again on this change.');
      }
      if ('error' in turn) throw new ModelError(turn.error.kind, turn.error.message);
      return turn.reply;
    },
  };
}

export function describeReplay({ header, turns }: Trace, warn: (line: string) => void): Replay {
  const conversations = [...new Set(turns.map(({ conversation }) => conversation))].map((id) => {
    const own = turns.filter(({ conversation }) => conversation === id);
    const prompt = firstRequest.safeParse(own[0]?.sent).data?.messages[0].text ?? '';
    return {
      id,
      givenUp: own.slice(-1).some(isGivenUp),
      covers: (path: string) => shows(prompt, path) || isOnly(id, path),
    };
  });
  return { conversations, acceptsRepeatedQuotes: !header.asks_about_repeated_quotes, warn };
}

const isGivenUp = (turn: Turn): boolean =>
  'error' in turn ? turn.error.kind === 'context' : turn.reply.stop === 'blocked';

/** Every release heads the diff of a file with this line. */
const shows = (prompt: string, path: string): boolean => {
  const heading = `\n=== ${visible(path).replaceAll('\n', '\\n')} (`;
  return ['added', 'deleted', 'modified', 'renamed'].some((status) => prompt.includes(heading + status));
};

/** A conversation's id starts with a digest of its paths, which is enough for a trace whose prompts were taken out. */
const isOnly = (id: string, path: string): boolean => id.startsWith(`${digest(JSON.stringify([path]), 8)}.`);
