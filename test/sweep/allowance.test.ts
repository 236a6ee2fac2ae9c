import { expect, test } from 'vitest';
import { Allowance } from '../../src/sweep/allowance.ts';

const costing = (costUsd) => ({ usage: { requests: 1, inputTokens: 900, outputTokens: 100, costUsd } });

test('each review may spend what is left, and none begins with less than twice the average so far', () => {
  const allowance = new Allowance({ maxCost: 1, maxTokens: 10_000 }, 10);
  expect(allowance.reached).toBeUndefined();
  allowance.charge(costing(0.1));
  allowance.charge(costing(0.2));
  expect(allowance).toMatchObject({ rest: { maxCost: 0.7, maxTokens: 8000 }, reached: undefined });
  allowance.charge(costing(0.4));
  expect(allowance.reached).toBe('--max-cost');
});

test('a model with no known price is held by the count', () => {
  const allowance = new Allowance({ maxCost: 0.01, maxTokens: 10_000 }, 2);
  allowance.charge(costing(undefined));
  expect(allowance.reached).toBeUndefined();
  allowance.charge(costing(undefined));
  expect(allowance.reached).toBe('--limit');
});
