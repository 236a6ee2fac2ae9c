import type { Options } from '../config/options.ts';

interface Effort {
  turns: number;
  /** Show each edit's enclosing function, and the uses of what it changes. */
  surroundings: boolean;
  secondLook: boolean;
}

const EFFORTS: Record<Options['effort'], Effort> = {
  fast: { turns: 2, surroundings: false, secondLook: false },
  normal: { turns: 12, surroundings: true, secondLook: false },
  thorough: { turns: 24, surroundings: true, secondLook: true },
};

export const effortOf = ({ effort, maxTurns }: Options): Effort => ({
  ...EFFORTS[effort],
  turns: maxTurns ?? EFFORTS[effort].turns,
});
