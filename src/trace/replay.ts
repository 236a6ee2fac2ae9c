import * as z from 'zod/mini';
import { type Model, ModelError } from '../models/model.ts';
import { visible } from '../safety/text.ts';
import { digest } from '../util/digest.ts';
import type { Header, SavedTurn, Trace } from './format.ts';

/** What the pipeline needs to know of a trace to follow it. */
export interface Replay {
  /** Its conversations, in order. One is `givenUp` if it ended in a way that has its files tried again in parts. */
  conversations: {
    id: string;
    givenUp: boolean;
    /** Where the file stands in its first request, or -1 if it is not there. */
    positionOf(path: string): number;
  }[];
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
      // The first release took the calls of a reply that was cut off, so its traces hold no second try.
      const wasTaken = isFirstRelease(header) && turn.reply.stop === 'length' && turn.reply.calls.length > 0;
      return wasTaken ? { ...turn.reply, stop: 'done' } : turn.reply;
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
      positionOf: (path: string) => (isOnly(id, path) ? 0 : positionIn(prompt, path)),
    };
  });
  return { conversations, acceptsRepeatedQuotes: isFirstRelease(header), warn };
}

const isFirstRelease = (header: Header): boolean => !header.asks_about_repeated_quotes;

const isGivenUp = (turn: SavedTurn): boolean =>
  'error' in turn ? turn.error.kind === 'context' : turn.reply.stop === 'blocked';

/** Every release heads the diff of a file with this line. */
function positionIn(prompt: string, path: string): number {
  const heading = `\n=== ${visible(path).replaceAll('\n', '\\n')} (`;
  return Math.max(...['added', 'deleted', 'modified', 'renamed'].map((status) => prompt.indexOf(heading + status)));
}

/** A conversation's id starts with a digest of its paths, which is enough for a trace whose prompts were taken out. */
const isOnly = (id: string, path: string): boolean => id.startsWith(`${digest(JSON.stringify([path]), 8)}.`);
