const SIGNALS = ['SIGTERM', 'SIGINT'] as const;

/** Tracks the signal to stop, and the cleanups to run before the process ends. */
export class Lifetime {
  /** Resolves on the first signal. A second one ends the process at once, because no handler is left. */
  readonly stopping: Promise<NodeJS.Signals>;
  isStopping = false;
  readonly #cleanups: (() => unknown)[] = [];

  constructor() {
    this.stopping = new Promise((resolve) => {
      const ignore = () => {
        for (const signal of SIGNALS) process.off(signal, stop);
      };
      const stop = (signal: NodeJS.Signals) => {
        ignore();
        this.isStopping = true;
        resolve(signal);
      };
      for (const signal of SIGNALS) process.on(signal, stop);
      this.defer(ignore);
    });
  }

  defer(cleanup: () => unknown): void {
    this.#cleanups.push(cleanup);
  }

  /** Runs every cleanup, newest first, even after one has failed. */
  async end(): Promise<void> {
    const cleanup = this.#cleanups.pop();
    if (!cleanup) return;
    try {
      await cleanup();
    } finally {
      await this.end();
    }
  }
}
