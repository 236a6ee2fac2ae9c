import * as z from 'zod/mini';
import { CATEGORIES, SEVERITIES } from '../core/finding.ts';

const text = z.string().check(z.regex(/\S/));

/** A finding as the model hands it in. */
export const draftSchema = z.object({
  path: text,
  quote: text,
  line: z.catch(z.optional(z.coerce.number()), undefined),
  severity: z.enum(SEVERITIES),
  category: z.catch(z.enum(CATEGORIES), 'bug'),
  title: text,
  body: text,
  suggestion: z.catch(z.optional(text), undefined),
  distinct: z.catch(z.optional(z.boolean()), undefined),
});

export type Draft = z.output<typeof draftSchema>;
