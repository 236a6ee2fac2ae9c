/** Each answer raises the limit by this much, so that one more request may run after every second answer. */
const RECOVERY = 0.5;
/** A request that fails more often than this may itself be the cause, so it must not hold up the others. */
const TRIES_WITH_PRIORITY = 4;

/** Limits the parallel requests to a server that has said it is busy. Until then there is no limit. */
export class Throttle {
  #limit = Number.POSITIVE_INFINITY;
  #running = 0;
  /** Highest priority first. */
  #waiting: { priority: number; start(): void }[] = [];

  /**
   * Runs `task` when there is room for it, and again until it gives a result. The task calls `slowDown` if the server
   * is busy. Throws the signal's reason.
   */
  async run<T>(
    priority: number,
    signal: AbortSignal,
    task: (slowDown: () => void) => Promise<T | undefined>,
  ): Promise<T> {
    let admitted = this.#enter(priority, signal);
    for (let tries = 1; ; tries++) {
      const hasPriority = tries <= TRIES_WITH_PRIORITY;
      await admitted;
      try {
        const result = await task(() => hasPriority && this.slowDown());
        if (result !== undefined) return result;
        // It joins the queue before it leaves its place, and ahead of its equals, so that one task does the retrying.
        admitted = this.#enter(hasPriority ? priority + tries / (tries + 1) : -tries, signal);
      } finally {
        this.#running--;
        this.#startWaiting();
      }
    }
  }

  slowDown(): void {
    this.#limit = Math.max(1, Math.min(this.#limit, this.#running) / 2);
  }

  speedUp(): void {
    this.#limit += RECOVERY;
  }

  #enter(priority: number, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    return new Promise((resolve, reject) => {
      const leave = () => {
        this.#waiting = this.#waiting.filter((each) => each.start !== start);
        reject(signal.reason);
      };
      const start = () => {
        signal.removeEventListener('abort', leave);
        this.#running++;
        resolve();
      };
      signal.addEventListener('abort', leave, { once: true });
      this.#waiting = [...this.#waiting, { priority, start }].sort((a, b) => b.priority - a.priority);
      this.#startWaiting();
    });
  }

  #startWaiting(): void {
    while (this.#waiting.length > 0 && this.#running + 1 <= this.#limit) this.#waiting.shift()?.start();
  }
}
