import system from '../../prompts/system.md';
import { type Message, ModelError, type Reply, type ToolResult, type ToolSpec } from '../models/model.ts';
import { grouped } from '../util/plural.ts';
import type { Session } from './session.ts';
import { say } from './templates.ts';
import { BYTES_PER_TOKEN, replyRoom, tokensIn } from './tokens.ts';

const LONGEST_RESULT = 16_000;
const NO_TOOLS = 'The model server cannot call tools, so the model could not look around the repository.';
const PROMPT_CUT =
  'The model server read far fewer tokens than were sent, so it probably cut the prompt and the review may have ' +
  'missed code. Raise its context length, or set context-window to match it.';

/** The messages of one loop, kept inside the model's window. They only grow at the end, so that caches hit. */
export class Conversation {
  readonly #id: string;
  readonly #session: Session;
  readonly #messages: Message[] = [];
  /** By the index of each message that still holds tool results, what can take its place. */
  readonly #blanks = new Map<number, Message>();
  readonly #tools: ToolSpec[];
  /** How many tokens a request may have. */
  #limit: number;

  constructor(id: string, tools: ToolSpec[], session: Session) {
    this.#id = id;
    this.#tools = tools;
    this.#session = session;
    this.#limit = session.model.contextWindow - replyRoom(session.model.contextWindow);
  }

  tell(text: string): void {
    this.#messages.push({ role: 'user', text });
  }

  /** A call that was written as text has no id to answer, so its result goes back as text too. */
  answer(reply: Reply, results: ToolResult[]): void {
    const messageOf = (results: ToolResult[]): Message =>
      reply.calls.length > 0 ? { role: 'tool', results } : { role: 'user', text: say('results', { results }) };
    const text = say('evicted');
    if (results.some((result) => result.text.length > text.length)) {
      this.#blanks.set(this.#messages.length, messageOf(results.map(({ call }) => ({ call, text }))));
    }
    this.#messages.push(messageOf(results));
  }

  /** With `submitOnly`, the last of the tools is the only one offered. */
  async ask(submitOnly: boolean): Promise<Reply> {
    const hadTools = !this.#session.toolFree;
    try {
      const reply = await this.#send(submitOnly ? this.#tools.slice(-1) : this.#tools);
      this.#messages.push({ role: 'assistant', reply });
      return reply;
    } catch (error) {
      if (!(error instanceof ModelError && this.#adaptTo(error, hadTools))) throw error;
      return this.ask(submitOnly);
    }
  }

  size(): number {
    const sent = this.#messages.map((message) => (message.role === 'assistant' ? sentOf(message.reply) : message));
    return tokensIn([system, this.#session.toolFree ? this.#tools.slice(-1) : this.#tools, sent]);
  }

  /** The characters that each of a turn's results may take. */
  roomForEach(calls: number): number {
    const free = (this.#limit - tokensIn([system, this.#tools, this.#messages[0]])) * BYTES_PER_TOKEN;
    return Math.max(200, Math.min(LONGEST_RESULT, Math.floor(free / 2 / calls)));
  }

  async #send(offered: ToolSpec[]): Promise<Reply> {
    const { model, budget, toolFree, progress } = this.#session;
    // Making room breaks the provider's cache, so make plenty at once.
    if (this.size() > this.#limit) this.#evictDownTo(this.#limit * 0.7);
    const size = this.size();
    if (size > this.#limit) {
      const window = grouped(model.contextWindow);
      throw new ModelError('context', `The request does not fit a window of ${window} tokens. Raise context-window.`);
    }
    const schema = JSON.stringify(offered.at(-1)?.parameters);
    const request = {
      conversation: this.#id,
      system: toolFree ? `${system}\n${say('no-tools', { schema })}` : system,
      messages: [...this.#messages],
      tools: toolFree ? [] : offered,
      maxOutputTokens: replyRoom(model.contextWindow),
      signal: budget.signal,
      onRetry: progress,
    };
    const reply = await budget.spend(size, () => model.complete(request));
    if (wasCut(reply, size)) this.#session.warnings.add(PROMPT_CUT);
    return reply;
  }

  /** Whether the request is worth making again, changed. */
  #adaptTo({ kind }: ModelError, hadTools: boolean): boolean {
    if (kind === 'no-tools' && hadTools) {
      this.#session.toolFree = true;
      this.#session.warnings.add(NO_TOOLS);
      return true;
    }
    const before = this.size();
    if (kind !== 'context' || !this.#evictDownTo(before * 0.6)) return false;
    this.#limit = Math.max(this.size(), before * 0.8);
    return true;
  }

  /** Blanks tool results, oldest first and the newest only if it must. Says whether there were any to blank. */
  #evictDownTo(target: number): boolean {
    const before = this.#blanks.size;
    for (const [index, blank] of this.#blanks) {
      const spareNewest = this.#blanks.size === 1 && before > 1;
      if (this.size() <= (spareNewest ? this.#limit : target)) break;
      this.#messages[index] = blank;
      this.#blanks.delete(index);
    }
    return this.#blanks.size < before;
  }
}

/**
 * No tokenizer needs under two fifths of our estimate, so the server must have dropped something. A count that is just
 * the size of a usual window is suspect sooner.
 */
function wasCut({ usage: { inputTokens } }: Reply, estimate: number): boolean {
  const fillsWindow = [2048, 4096, 8192, 16_384, 32_768].some((size) => size >= inputTokens && size - inputTokens <= 4);
  return inputTokens > 0 && estimate >= 4000 && inputTokens < (fillsWindow ? 0.7 : 0.4) * estimate;
}

const sentOf = ({ native, text, calls }: Reply): unknown => native ?? [text, calls];
