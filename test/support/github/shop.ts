import { finding } from '../chat.ts';
import { numberedLines } from '../repo.ts';
import { startAction } from './action.ts';

/** 60 lines of code, with those in `edits` replaced, by number. */
export const cart = (edits = {}) =>
  numberedLines(60)
    .split('\n')
    .map((line, index) => edits[index + 1] ?? line)
    .join('\n');

export const MEAN = 'const mean = total / items.length;';
export const LAST = 'const last = items[items.length];';

export const meanFinding = (fields = {}) =>
  finding({ path: 'src/cart.js', quote: MEAN, title: 'An empty cart divides by zero', ...fields });

export const lastFinding = (fields = {}) =>
  finding({ path: 'src/cart.js', quote: LAST, title: 'The index is past the end', severity: 'medium', ...fields });

/** A pull request that puts `MEAN` on line 10 of src/cart.js and `LAST` on line 30. */
export const startShop = ({ before = {}, after = {}, ...fields } = {}) =>
  startAction({ 'src/cart.js': cart(), ...before }, { 'src/cart.js': cart({ 10: MEAN, 30: LAST }), ...after }, fields);
