/** Most conversations end within this many turns, so these never wait. */
const FREE_TURNS = 2;

/**
 * Lets long conversations finish one after another. One may go on at first, and one more for each that has ended. If a
 * provider's quota then runs out, it has paid for some whole reviews, and not for the start of many.
 */
export class Schedule {
  #freePlaces = 1;
  readonly #waiting: (() => void)[] = [];

  async run(converse: (waitForTurn: (turn: number) => Promise<void>) => Promise<void>): Promise<void> {
    let hasPlace = false;
    try {
      await converse(async (turn) => {
        if (turn <= FREE_TURNS || hasPlace) return;
        await this.#takePlace();
        hasPlace = true;
      });
    } finally {
      if (hasPlace) this.#addPlace();
      this.#addPlace();
    }
  }

  async #takePlace(): Promise<void> {
    if (this.#freePlaces > 0) this.#freePlaces--;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
  }

  #addPlace(): void {
    const next = this.#waiting.shift();
    if (next) next();
    else this.#freePlaces++;
  }
}
