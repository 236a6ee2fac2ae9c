import * as z from 'zod/mini';
import { type Finding, overlaps } from '../core/finding.ts';
import { draftSchema } from '../findings/schema.ts';
import { say } from './templates.ts';
import { page, type Tool, toolSpec } from './tool.ts';
import type { Verdict } from './validate.ts';

const MOST_HANDBACKS = 2;

/** Where the model hands in its review, through `validate_review` and `submit_review`. */
export class Submission {
  readonly validateTool: Tool;
  readonly submitTool: Tool;
  /** The best review so far. It stands if the model never does better. */
  best?: Verdict;
  accepted = false;
  #handbacks = 0;
  #secondLookOwed: boolean;
  #replaceBest = false;

  constructor(validate: (args: unknown) => Promise<Verdict>, { followUp = false, secondLook = false }) {
    this.#secondLookOwed = secondLook;
    const schema = z.object({
      summary: z.string(),
      findings: z.array(followUp ? draftSchema : z.omit(draftSchema, { distinct: true })),
      fixed: z.optional(z.array(z.string())),
    });
    this.validateTool = {
      spec: toolSpec('validate_review', schema),
      async run(args, room) {
        const { errors, remarks } = await validate(args);
        return page(errors.length > 0 ? [...errors, ...remarks] : [say('valid'), ...remarks], room);
      },
    };
    this.submitTool = {
      spec: toolSpec('submit_review', schema),
      run: async (args, room) => this.#receive(await validate(args), room),
    };
  }

  #receive(verdict: Verdict, room: number): string {
    if (!verdict.unreadable) this.#keep(verdict);
    if (verdict.unreadable || (verdict.errors.length > 0 && this.#handbacks < MOST_HANDBACKS)) {
      this.accepted = ++this.#handbacks > MOST_HANDBACKS;
      return `${page(verdict.errors, room)}\n${say('resubmit')}`;
    }
    if (this.#secondLookOwed) {
      this.#secondLookOwed = false;
      this.#replaceBest = true;
      return say('second-look');
    }
    this.accepted = true;
    return say('valid');
  }

  /** After a hand-back, models often send only what they corrected. After a second look, leaving one out withdraws it. */
  #keep(verdict: Verdict): void {
    const before = this.#replaceBest ? undefined : this.best;
    const restated = verdict.findings.filter(({ title }) => !before?.rejected.includes(title));
    const isRestated = (old: Finding) =>
      restated.some((each) => overlaps(each, old) || (each.path === old.path && each.title === old.title));
    const kept = before?.findings.filter((old) => !isRestated(old)) ?? [];
    this.best = {
      ...verdict,
      summary: verdict.summary || (this.best?.summary ?? ''),
      findings: [...verdict.findings, ...kept],
      fixed: [...(before?.fixed ?? []), ...verdict.fixed],
    };
    this.#replaceBest = false;
  }
}
