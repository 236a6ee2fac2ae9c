import { timerDelay } from '../util/waiting.ts';
import { Failure } from './failure.ts';

/** Stops one request when the server has sent nothing for too long. */
export class IdleTimer {
  readonly #controller = new AbortController();
  readonly #seconds: number;
  readonly #url: URL;
  #timer?: NodeJS.Timeout;
  #isEnding = false;

  constructor(seconds: number, url: URL) {
    this.#seconds = seconds;
    this.#url = url;
    this.#start(seconds);
  }

  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  /** Passes the body on, and counts each part of it as activity. */
  async *watch(body: AsyncIterable<Uint8Array> | null): AsyncGenerator<Uint8Array> {
    try {
      this.#timer?.refresh();
      for await (const chunk of body ?? []) {
        if (!this.#isEnding) this.#timer?.refresh();
        yield chunk;
      }
    } catch (error) {
      this.fail(error);
    } finally {
      clearTimeout(this.#timer);
    }
  }

  /** Stops the request after this time at the latest, even if the server keeps the connection alive. */
  endIn(seconds: number): void {
    this.#isEnding = true;
    this.#start(Math.min(seconds, this.#seconds));
  }

  /** Throws what the transport threw as a `Failure`, which names the silence if that was the cause. */
  fail(network: unknown): never {
    clearTimeout(this.#timer);
    const url = this.#url;
    throw new Failure(this.signal.aborted ? { url, silence: this.#seconds } : { url, network });
  }

  #start(seconds: number): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#controller.abort(), timerDelay(seconds)).unref();
  }
}
