import { expect, test } from 'vitest';
import { SharedBudget } from '../../src/sweep/budget.ts';

const costing = (costUsd) => ({ usage: { requests: 1, inputTokens: 900, outputTokens: 100, costUsd } });

test('each review may spend what is left, and none begins with less than twice the average so far', () => {
  const budget = new SharedBudget({ maxCost: 1, maxTokens: 10_000 }, 10);
  expect(budget.limitReached).toBeUndefined();
  budget.charge(costing(0.1));
  budget.charge(costing(0.2));
  expect(budget).toMatchObject({ nextOptions: { maxCost: 0.7, maxTokens: 8000 }, limitReached: undefined });
  budget.charge(costing(0.4));
  expect(budget.limitReached).toBe('--max-cost');
});

test('a model with no known price is held by the count', () => {
  const budget = new SharedBudget({ maxCost: 0.01, maxTokens: 10_000 }, 2);
  budget.charge(costing(undefined));
  expect(budget.limitReached).toBeUndefined();
  budget.charge(costing(undefined));
  expect(budget.limitReached).toBe('--limit');
});
