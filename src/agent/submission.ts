import * as z from 'zod/mini';
import system from '../../prompts/system.md';
import { type Finding, overlaps } from '../core/finding.ts';
import { sameCode } from '../findings/fingerprint.ts';
import { draftSchema } from '../findings/schema.ts';
import { ModelError } from '../models/model.ts';
import { tidyFields } from './arguments.ts';
import type { HandIn } from './hand-in.ts';
import { runLoop } from './loop.ts';
import type { Prompt } from './prompt.ts';
import type { Session } from './session.ts';
import { say } from './templates.ts';
import { page, type Tool, toolSpec } from './tool.ts';
import { type Verdict, validateReview } from './validate.ts';

const MOST_HANDBACKS = 2;

export interface ReviewRules {
  /** Ask for a second look before the review is accepted. */
  secondLook: boolean;
  /** Put a quote that stands in several places on the first of them, and do not ask. */
  acceptsRepeatedQuotes: boolean;
}

/** Has the model review one batch. Throws if it hands in no review. */
export async function review(prompt: Prompt, session: Session, rules: ReviewRules): Promise<Verdict> {
  const validate = (args: unknown) => validateReview(args, { ...session, ...rules });
  const handIn = new ReviewHandIn(validate, { ...prompt, ...rules });
  try {
    await runLoop(prompt, handIn, session);
  } catch (error) {
    if (!handIn.best?.findings.length) throw error;
    session.warnings.add('The model stopped before it had finished checking its findings.');
  }
  if (handIn.best) return handIn.best;
  throw new ModelError('failed', 'The model handed in no readable review. Run again, or use a more capable model.');
}

/** Where the model hands in its review, through `validate_review` and `submit_review`. */
class ReviewHandIn implements HandIn {
  readonly system = system;
  readonly otherTools: Tool[];
  readonly submitTool: Tool;
  /** The best review so far. It stands if the model never does better. */
  best?: Verdict;
  accepted = false;
  #handbacks = 0;
  #needsSecondLook: boolean;
  #replaceBest = false;

  constructor(validate: (args: unknown) => Promise<Verdict>, { followUp = false, secondLook = false }) {
    this.#needsSecondLook = secondLook;
    const schema = z.object({
      summary: z.string(),
      findings: z.array(followUp ? draftSchema : z.omit(draftSchema, { distinct: true })),
      fixed: z.optional(z.array(z.string())),
    });
    const validateTool: Tool = {
      spec: toolSpec('validate_review', schema),
      async run(args, room) {
        const verdict = await validate(args);
        const problems = problemsIn(verdict);
        return page([...(problems.length > 0 ? problems : [say('valid')]), ...verdict.remarks], room);
      },
    };
    this.otherTools = [validateTool];
    this.submitTool = {
      spec: toolSpec('submit_review', schema),
      run: async (args, room) => this.#receive(await validate(args), room),
    };
  }

  get hasResult(): boolean {
    return this.best !== undefined;
  }

  argumentsIn(objects: Record<string, unknown>[]): unknown {
    const whole = objects.findLast((each) => 'findings' in tidyFields(each));
    const findings = objects.filter((each) => ['path', 'severity'].every((field) => field in tidyFields(each)));
    return whole ?? (findings.length > 0 ? { findings } : undefined);
  }

  #receive(verdict: Verdict, room: number): string {
    if (!verdict.unreadable) this.#keep(verdict);
    if (verdict.unreadable || (problemsIn(verdict).length > 0 && this.#handbacks < MOST_HANDBACKS)) {
      this.accepted = ++this.#handbacks > MOST_HANDBACKS;
      return `${page(problemsIn(verdict), room)}\n${say('resubmit')}`;
    }
    if (this.#needsSecondLook) {
      this.#needsSecondLook = false;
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
      restated.some(
        (each) =>
          overlaps(each, old) || (each.path === old.path && (each.title === old.title || picksPlaceOf(each, old))),
      );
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

const problemsIn = ({ errors, questions }: Verdict): string[] => [...errors, ...questions];

/** A quote that stood in several places waits in the summary until the model says which it meant. */
const picksPlaceOf = (finding: Finding, old: Finding): boolean => old.placement === 'summary' && sameCode(finding, old);
