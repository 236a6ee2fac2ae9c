import { type Model, ModelError } from '../models/model.ts';
import type { Trace, Turn } from './format.ts';

/** A model that gives the saved answers, each to the conversation that it was given in. */
export function replayModel({ header, turns }: Trace, warn: (line: string) => void): Model {
  const left = [...turns];

  function take(conversation: string): Turn | undefined {
    const known = turns.some((turn) => turn.conversation === conversation);
    const fits = (turn: Turn) => (known ? turn.conversation === conversation : sameFiles(turn, conversation));
    const index = left.findIndex(fits);
    if (index < 0) return undefined;
    if (!known) warn('The edits differ from those that the trace was recorded on, so its answers may no longer fit.');
    return left.splice(index, 1)[0];
  }

  return {
    name: header.model,
    contextWindow: header.context_window,
    async complete({ conversation = '' }) {
      const turn = take(conversation);
      if (!turn) {
        throw new ModelError('failed', 'The trace has no answer for these files. Record it again on this change.');
      }
      if ('error' in turn) throw new ModelError(turn.error.kind, turn.error.message);
      return turn.reply;
    },
  };
}

/** A conversation's id is a digest of its paths, a dot, and a digest of its edits. */
const sameFiles = (turn: Turn, conversation: string): boolean =>
  turn.conversation.split('.')[0] === conversation.split('.')[0];
