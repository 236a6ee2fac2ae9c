import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Schedule } from '../../src/agent/schedule.ts';

/** Runs conversations of so many turns at once. Gives the number of the conversation behind each turn that was taken. */
async function takeTurns(conversations) {
  const [schedule, order] = [new Schedule(), []];
  const converse = ({ turns, fails }, number) =>
    schedule.run(async (waitForTurn) => {
      for (let turn = 1; turn <= turns; turn++) {
        await waitForTurn(turn);
        order.push(number);
        await setImmediate();
      }
      if (fails) throw new Error('Failed');
    });
  await Promise.allSettled(conversations.map(converse));
  return order;
}

test('all start at once, then one long conversation goes on, and two when it has ended', async () => {
  expect((await takeTurns(Array(4).fill({ turns: 4 }))).join('')).toBe('0123012300121233');
});

test('every conversation gets all of its turns, whichever others fail', async () => {
  const conversations = fc.array(fc.record({ turns: fc.nat(6), fails: fc.boolean() }), { maxLength: 8 });
  const property = fc.asyncProperty(conversations, async (all) => {
    expect(await takeTurns(all)).toHaveLength(all.reduce((sum, { turns }) => sum + turns, 0));
  });
  await fc.assert(property, { seed: 1 });
});
