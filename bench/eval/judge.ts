import * as z from 'zod/mini';
import { repositoryTools } from '../../src/agent/repository-tools.ts';
import { fill, say } from '../../src/agent/templates.ts';
import { runTool } from '../../src/agent/tool.ts';
import type { JsonFinding } from '../../src/api.ts';
import type { Change } from '../../src/core/change.ts';
import { numberHunks } from '../../src/diff/number.ts';
import type { Message, Model } from '../../src/models/model.ts';
import type { Case } from './cases.ts';
import template from './judge.md';
import { type Judgement, keyOf } from './store.ts';

const MOST_TURNS = 20;
const RESULT_ROOM = 12_000;

const answer = z.object({
  judgements: z.array(
    z.object({ comment: z.number(), correct: z.boolean(), defect: z.nullish(z.number()), reason: z.string() }),
  ),
});

/** The findings go in the order of their digests, so that the judge cannot tell which variant made which. */
export async function judge(each: Case, findings: JsonFinding[], model: Model): Promise<Record<string, Judgement>> {
  const comments = findings.toSorted((a, b) => keyOf(a).localeCompare(keyOf(b)));
  const forge = await each.open();
  try {
    const judgements = await converse(await forge.fetchChange(), each, comments, model);
    return Object.fromEntries(comments.map((finding, index) => [keyOf(finding), judgements[index]]));
  } finally {
    await forge.close();
  }
}

async function converse(change: Change, { id, defects }: Case, comments: JsonFinding[], model: Model) {
  const numbered = (items: object[]) => items.map((item, index) => ({ ...item, number: index + 1 }));
  const files = change.files
    .filter(({ path }) => comments.some((comment) => comment.path === path))
    .map((file) => ({ ...file, diff: numberHunks(file.hunks) }));
  const text = fill(template, { ...change, files, defects: numbered(defects), comments: numbered(comments) });

  let judgements: Judgement[] | undefined;
  const submit = {
    spec: {
      name: 'submit_judgements',
      description: 'Hand in one for each comment.',
      parameters: z.toJSONSchema(answer),
    },
    async run(args: unknown) {
      const given = answer.safeParse(args).data?.judgements ?? [];
      const found = comments.flatMap((_, index) => given.find(({ comment }) => comment === index + 1) ?? []);
      const valid = found.filter(({ defect }) => !defect || defects[defect - 1]);
      if (valid.length < comments.length) return 'Each comment needs a judgement, and `defect` must be a known one.';
      judgements = valid.map(({ correct, defect, reason }) => ({ correct, defect: defect || undefined, reason }));
      return 'Done.';
    },
  };
  const tools = [...repositoryTools(change), submit];

  const messages: Message[] = [{ role: 'user', text }];
  for (let turn = 0; turn < MOST_TURNS; turn++) {
    const request = { system: 'You judge code review comments.', messages, tools: tools.map(({ spec }) => spec) };
    const reply = await model.complete({ ...request, maxOutputTokens: 16_000, signal: new AbortController().signal });
    const results = await Promise.all(
      reply.calls.map(async (call) => ({ call, text: await runTool(tools, call, RESULT_ROOM) })),
    );
    if (judgements) return judgements;
    messages.push(
      { role: 'assistant', reply },
      results.length > 0 ? { role: 'tool', results } : { role: 'user', text: say('cut-off') },
    );
  }
  throw new Error(`The judge gave no judgements on ${id} in ${MOST_TURNS} turns.`);
}
