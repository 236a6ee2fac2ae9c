import type { Reply } from '../models/model.ts';
import type { Tool } from './tool.ts';

/** What the loop ends with: a review, or an answer. It holds the result. */
export interface HandIn {
  /** The system prompt. */
  readonly system: string;
  readonly submitTool: Tool;
  /** Offered besides the repository's tools. */
  readonly otherTools: Tool[];
  /** The loop ends when this is true. */
  readonly accepted: boolean;
  /** Something usable was handed in, and no work would be lost by ending now. */
  readonly hasResult: boolean;
  /** Called with each reply, before its calls are run. */
  onReply?(reply: Reply): void;
  /** The arguments for `submitTool`, if a model wrote them as bare JSON objects and not as a call. */
  argumentsIn(objects: Record<string, unknown>[]): unknown;
}
