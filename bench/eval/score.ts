import { grouped } from '../../src/util/plural.ts';
import type { Case } from './cases.ts';
import { keyOf, type Store } from './store.ts';

/** One review against its case. A defect counts once, however many correct comments report it. */
function scoreReview({ id, defects }: Case, variant: string, store: Store) {
  const report = store.report(variant, id);
  if (!report) return undefined;
  const judgements = store.judgements(id);
  const judged = report.findings.map((finding) => ({ ...finding, ...judgements[keyOf(finding)] }));
  const correct = judged.filter((each) => each.correct);
  const inline = (each) => each.placement === 'inline';
  return {
    reviews: 1,
    defects: defects.length,
    found: new Set(correct.flatMap(({ defect }) => defect ?? [])).size,
    comments: judged.length,
    correct: correct.length,
    inline: judged.filter(inline).length,
    inlineCorrect: correct.filter(inline).length,
    unjudged: judged.filter((each) => each.correct === undefined).length,
    turns: report.usage.requests,
    input: report.usage.input_tokens,
    output: report.usage.output_tokens,
  };
}

/** Markdown: each review, then each variant as a whole. */
export function scoreTables(cases: Case[], variants: string[], store: Store): string {
  const scores = variants.map((variant) =>
    cases.flatMap((each) => {
      const score = scoreReview(each, variant, store);
      return score ? { name: `${each.id}, ${variant}`, score } : [];
    }),
  );
  const totals = scores.flatMap((reviews, index) => {
    if (reviews.length === 0) return [];
    const sum = (key: string) => reviews.reduce((total, { score }) => total + score[key], 0);
    const score = Object.fromEntries(Object.keys(reviews[0].score).map((key) => [key, sum(key)]));
    return { name: `${variants[index]}, ${reviews.length} reviews`, score };
  });
  const unjudged = totals.reduce((total, { score }) => total + score.unjudged, 0);
  const caveat = unjudged > 0 ? `\n${unjudged} comments are not judged yet, and count as wrong.\n` : '';
  return `${table(scores.flat())}\n\n${table(totals)}\n${caveat}`;
}

function table(rows): string {
  const cells = rows.map(({ name, score }) => [
    name,
    share(score.found, score.defects),
    share(score.correct, score.comments),
    share(score.inlineCorrect, score.inline),
    (score.comments / score.reviews).toFixed(1),
    (score.turns / score.reviews).toFixed(1),
    grouped(Math.round(score.input / score.reviews)),
    grouped(Math.round(score.output / score.reviews)),
  ]);
  const heads = ['', 'Defects found', 'Correct', 'Correct, inline', 'Comments', 'Turns', 'Tokens in', 'Tokens out'];
  return markdownTable(heads, cells);
}

export const share = (part: number, total: number): string =>
  total > 0 ? `${part} of ${total} (${Math.round((100 * part) / total)}%)` : 'none';

export function markdownTable(heads: string[], cells: string[][]): string {
  return [heads, heads.map(() => '---'), ...cells].map((row) => `| ${row.join(' | ')} |`).join('\n');
}
