import * as z from 'zod/mini';
import system from '../../prompts/system.md';
import { type Finding, overlaps } from '../core/finding.ts';
import { sameCode } from '../findings/fingerprint.ts';
import { draftSchema } from '../findings/schema.ts';
import { ModelError, type Reply } from '../models/model.ts';
import { tidyFields } from './arguments.ts';
import type { HandIn } from './hand-in.ts';
import { runLoop } from './loop.ts';
import type { Prompt } from './prompt.ts';
import type { Session } from './session.ts';
import { say } from './templates.ts';
import { page, type Tool, toolSpec } from './tool.ts';
import { type CheckedReview, validateReview } from './validate.ts';

/** How often a review with problems is sent back to the model. */
const MOST_RETURNS = 2;
const UNREADABLE = 'The model handed in no readable review. Run again, or use a more capable model.';
const CUT_OFF = "The model's review was cut off at the output cap. Raise max-output-tokens, or lower reasoning.";

export interface ReviewRules {
  /** Ask for a second look before the review is accepted. */
  secondLook: boolean;
  /** Put a quote that stands in several places on the first of them, and do not ask. */
  acceptsRepeatedQuotes: boolean;
}

/** Has the model review one batch. Throws if it hands in no review. */
export async function reviewBatch(prompt: Prompt, session: Session, rules: ReviewRules): Promise<CheckedReview> {
  const validate = (args: unknown) => validateReview(args, { ...session, ...rules });
  const handIn = new ReviewHandIn(validate, { ...prompt, ...rules });
  try {
    await runLoop(prompt, handIn, session);
    if (handIn.fault) throw new ModelError('failed', handIn.fault);
    if (handIn.secondLook)
      session.warnings.add('The model did not finish its second look, so its first review stands.');
  } catch (error) {
    // Findings are worth keeping from unfinished work, but "no findings" is not.
    if (!handIn.best?.findings.length) throw error;
    session.warnings.add('The model stopped before it had finished checking its findings.');
  }
  if (handIn.best) return handIn.best;
  throw new ModelError('failed', UNREADABLE);
}

/** Where the model hands in its review, through `validate_review` and `submit_review`. */
class ReviewHandIn implements HandIn {
  readonly system = system;
  readonly otherTools: Tool[];
  readonly submitTool: Tool;
  /** The best review so far. It stands if the model never does better. */
  best?: CheckedReview;
  accepted = false;
  /** Why the model's last attempt to hand in its review cannot be trusted to be whole. */
  fault?: string;
  /** `asked` lasts until the next reply, since one reply may hand in a review in several calls. */
  secondLook?: 'due' | 'asked' | 'running';
  #returns = 0;
  #isCutOff = false;

  constructor(validate: (args: unknown) => Promise<CheckedReview>, { followUp = false, secondLook = false }) {
    this.secondLook = secondLook ? 'due' : undefined;
    const schema = z.object({
      summary: z.string(),
      findings: z.array(followUp ? draftSchema : z.omit(draftSchema, { distinct: true })),
      fixed: z.optional(z.array(z.string())),
    });
    const validateTool: Tool = {
      spec: toolSpec('validate_review', schema),
      async run(args, room) {
        const review = await validate(args);
        const problems = problemsIn(review);
        return page([...(problems.length > 0 ? problems : [say('valid')]), ...review.remarks], room);
      },
    };
    this.otherTools = [validateTool];
    this.submitTool = {
      spec: toolSpec('submit_review', schema),
      run: async (args, room) => this.#receive(await validate(args), room),
    };
  }

  get hasResult(): boolean {
    return this.best !== undefined && this.secondLook !== 'running' && !this.fault;
  }

  onReply({ stop }: Reply): void {
    this.#isCutOff = stop === 'length';
    if (this.#isCutOff) this.fault = CUT_OFF;
    if (this.secondLook === 'asked') this.secondLook = 'running';
  }

  argumentsIn(objects: Record<string, unknown>[]): unknown {
    const whole = objects.findLast((each) => 'findings' in tidyFields(each));
    const findings = objects.filter((each) => ['path', 'severity'].every((field) => field in tidyFields(each)));
    return whole ?? (findings.length > 0 ? { findings } : undefined);
  }

  #receive(review: CheckedReview, room: number): string {
    // Some servers complete the JSON of a call that was cut off, so it can be valid and still lack findings.
    if (!this.#isCutOff) this.fault = review.unreadable ? UNREADABLE : undefined;
    if (!review.unreadable) this.#keep(review);
    const problems = this.#isCutOff ? [say('cut-off')] : problemsIn(review);
    if (this.fault || (problems.length > 0 && this.#returns < MOST_RETURNS)) {
      this.accepted = ++this.#returns > MOST_RETURNS;
      return `${page(problems, room)}\n${say('resubmit')}`;
    }
    if (this.secondLook) {
      this.secondLook = 'asked';
      return say('second-look');
    }
    this.accepted = true;
    return say('valid');
  }

  #keep(review: CheckedReview): void {
    const isFinal = this.secondLook === 'running' && !this.fault;
    if (this.best) this.best = isFinal ? afterSecondLook(this.best, review) : withCorrections(this.best, review);
    else this.best = review;
    if (isFinal) this.secondLook = undefined;
  }
}

/** A finding that the final review leaves out is withdrawn. One that it only quotes wrongly stays as it was. */
function afterSecondLook(draft: CheckedReview, review: CheckedReview): CheckedReview {
  const misquoted = draft.findings.filter(({ title }) => review.rejected.includes(title));
  return {
    ...review,
    summary: review.summary || draft.summary,
    findings: [...review.findings, ...misquoted],
    rejected: review.rejected.filter((title) => !misquoted.some((each) => each.title === title)),
  };
}

/** When a review is sent back, models often send only what they corrected. */
function withCorrections(before: CheckedReview, review: CheckedReview): CheckedReview {
  const restated = review.findings.filter(({ title }) => !before.rejected.includes(title));
  const isRestated = (old: Finding) =>
    restated.some(
      (each) =>
        overlaps(each, old) || (each.path === old.path && (each.title === old.title || picksPlaceOf(each, old))),
    );
  return {
    ...review,
    summary: review.summary || before.summary,
    findings: [...review.findings, ...before.findings.filter((old) => !isRestated(old))],
    fixed: [...before.fixed, ...review.fixed],
  };
}

const problemsIn = ({ errors, questions }: CheckedReview): string[] => [...errors, ...questions];

/** A quote that stood in several places waits in the summary until the model says which it meant. */
const picksPlaceOf = (finding: Finding, old: Finding): boolean => old.placement === 'summary' && sameCode(finding, old);
