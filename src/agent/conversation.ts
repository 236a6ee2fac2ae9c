import { type Message, ModelError, type Reply, type ToolResult, type ToolSpec } from '../models/model.ts';
import { BYTES_PER_TOKEN, replyRoom, tokensIn } from '../models/tokens.ts';
import { grouped } from '../util/plural.ts';
import { BudgetError } from './budget.ts';
import type { HandIn } from './hand-in.ts';
import type { Session } from './session.ts';
import { say } from './templates.ts';
import type { Tool } from './tool.ts';

const LONGEST_RESULT = 16_000;
const FIRST_NOTICE_SECONDS = 10;
const LONGEST_NOTICE_GAP_SECONDS = 60;
const NO_TOOLS = 'The model server cannot call tools, so the model could not look around the repository.';
const PROMPT_CUT =
  'The model server read far fewer tokens than were sent, so it probably cut the prompt and the review may have ' +
  'missed code. Raise its context length, or set context-window to match it.';

/** The messages of one loop, kept inside the model's window. They only grow at the end, so that caches hit. */
export class Conversation {
  readonly #id: string;
  readonly #session: Session;
  readonly #messages: Message[] = [];
  /** By the index of each message that holds tool results or reasoning, a shorter one that can take its place. */
  readonly #blanks = new Map<number, Message>();
  readonly #handIn: HandIn;
  readonly #tools: ToolSpec[];
  /** How many tokens a request may have. */
  #limit: number;

  constructor(id: string, handIn: HandIn, tools: Tool[], session: Session) {
    this.#id = id;
    this.#handIn = handIn;
    this.#tools = tools.map(({ spec }) => spec);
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

  async ask(): Promise<Reply> {
    const hadTools = !this.#session.toolFree;
    try {
      const reply = await this.#send();
      // What a filter stopped is not sent back, since it could trip the filter again.
      if (reply.stop !== 'blocked') this.#keep(reply);
      return reply;
    } catch (error) {
      if (!(error instanceof ModelError && this.#adaptTo(error, hadTools))) throw error;
      return this.ask();
    }
  }

  /** The tokens that the next request takes in the model's window. */
  size(): number {
    return tokensIn([this.#prefix(), this.#messages.map(visiblePart)]) + this.#reasoningSize();
  }

  /** The characters that each of a turn's results may take. */
  roomForEach(calls: number): number {
    const free = (this.#limit - tokensIn([this.#prefix(), this.#messages[0]])) * BYTES_PER_TOKEN;
    return Math.max(200, Math.min(LONGEST_RESULT, Math.floor(free / 2 / calls)));
  }

  #reasoningSize(): number {
    const replies = this.#messages.flatMap((message) => (message.role === 'assistant' ? message.reply : []));
    return replies.reduce((sum, { keptReasoning }) => sum + (keptReasoning?.tokens ?? 0), 0);
  }

  #prefix(): { system: string; tools: ToolSpec[] } {
    const { system, submitTool } = this.#handIn;
    if (!this.#session.toolFree) return { system, tools: this.#tools };
    const { name: tool, parameters } = submitTool.spec;
    return { system: `${system}\n${say('no-tools', { tool, schema: JSON.stringify(parameters) })}`, tools: [] };
  }

  #keep(reply: Reply): void {
    const native = reply.keptReasoning?.nativeWithout;
    if (native !== undefined) {
      const shorter = { ...reply, native, keptReasoning: undefined };
      this.#blanks.set(this.#messages.length, { role: 'assistant', reply: shorter });
    }
    this.#messages.push({ role: 'assistant', reply });
  }

  async #send(): Promise<Reply> {
    const session = this.#session;
    const { model, budget } = session;
    let size = this.size();
    // Making room breaks the provider's cache, so make plenty at once.
    if (size > this.#limit && this.#evictDownTo(this.#limit * 0.7)) size = this.size();
    if (size > this.#limit) {
      const window = grouped(model.contextWindow);
      throw new ModelError('context', `The request does not fit a window of ${window} tokens. Raise context-window.`);
    }
    const reply = await budget.spend(size, () => this.#complete());
    session.fallbackModel ??= reply.fallbackModel;
    if (wasCut(reply, size - this.#reasoningSize())) session.warnings.add(PROMPT_CUT);
    return reply;
  }

  /** Makes the request, and says from time to time how long the model has been working on it. */
  async #complete(): Promise<Reply> {
    const { model, budget, progress } = this.#session;
    let timer: NodeJS.Timeout | undefined;
    let lastRetry: string | undefined;
    const noticeAfter = (waited: number, gap: number) => {
      timer = setTimeout(() => {
        progress(`${lastRetry ? 'Waiting for' : 'The model is working:'} ${model.name}, ${waited + gap} s so far`);
        noticeAfter(waited + gap, Math.min(gap * 2, LONGEST_NOTICE_GAP_SECONDS));
      }, gap * 1000).unref();
    };
    noticeAfter(0, FIRST_NOTICE_SECONDS);
    try {
      return await model.complete({
        ...this.#prefix(),
        conversation: this.#id,
        messages: [...this.#messages],
        maxOutputTokens: replyRoom(model.contextWindow),
        signal: budget.signal,
        onRetry(notice) {
          lastRetry = notice;
          progress(notice);
        },
      });
    } catch (error) {
      // More time is seldom the fix when all of it went on waiting.
      throw error instanceof BudgetError && lastRetry ? new BudgetError(`${error.message} Last: ${lastRetry}`) : error;
    } finally {
      clearTimeout(timer);
    }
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

  /** Blanks tool results and reasoning, oldest first and the newest only if it must. Says whether there were any to blank. */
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
 * the size of a usual window needs less difference.
 */
function wasCut({ promptTokens, usage }: Reply, estimate: number): boolean {
  const inputTokens = promptTokens ?? usage.inputTokens;
  const fillsWindow = [2048, 4096, 8192, 16_384, 32_768].some((size) => size >= inputTokens && size - inputTokens <= 4);
  return inputTokens > 0 && estimate >= 4000 && inputTokens < (fillsWindow ? 0.7 : 0.4) * estimate;
}

/** Reasoning and signatures go back too, but take room only where the server reads them again. */
const visiblePart = (message: Message): unknown =>
  message.role === 'assistant' ? [message.reply.text, message.reply.calls] : message;
