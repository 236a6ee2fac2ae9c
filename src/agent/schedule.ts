/** Most conversations end within this many turns, so these never wait. */
const FREE_TURNS = 2;

/**
 * Lets long conversations finish one after another. One may go on at first, and one more for each that has ended. If a
 * provider's quota then runs out, it has paid for some whole reviews, and not for the start of many.
 */
export class Schedule {
  #freeSlots = 1;
  readonly #waiting: (() => void)[] = [];

  async run(converse: (waitForTurn: (turn: number) => Promise<void>) => Promise<void>): Promise<void> {
    let hasSlot = false;
    try {
      await converse(async (turn) => {
        if (turn <= FREE_TURNS || hasSlot) return;
        await this.#takeSlot();
        hasSlot = true;
      });
    } finally {
      if (hasSlot) this.#addSlot();
      this.#addSlot();
    }
  }

  async #takeSlot(): Promise<void> {
    if (this.#freeSlots > 0) this.#freeSlots--;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
  }

  #addSlot(): void {
    const next = this.#waiting.shift();
    if (next) next();
    else this.#freeSlots++;
  }
}
