import { Command } from 'commander';
import { parseNamedOptions } from '../../src/config/named.ts';
import { messageOf, UsageError } from '../../src/core/errors.ts';
import { isIncomplete } from '../../src/core/report.ts';
import { createModel } from '../../src/models/create.ts';
import { reviewChange } from '../../src/pipeline/review.ts';
import { toJsonReport } from '../../src/report/json.ts';
import { Secrets } from '../../src/safety/secrets.ts';
import { recorded } from '../../src/trace/record.ts';
import { type Case, loadCases } from './cases.ts';
import { judge } from './judge.ts';
import { scoreTables } from './score.ts';
import { keyOf, Store } from './store.ts';

const VARIANTS = {
  default: {},
  // The first turn is the last one, in which the model is told to use no tool but submit_review.
  'diff-only': { effort: 'fast', maxTurns: 1 },
  fast: { effort: 'fast' },
  thorough: { effort: 'thorough' },
};

const list = (text: string) => text.split(',');

await new Command('npm run eval --')
  .argument('<cases>', 'labelled pull requests as JSON, or bench/eval/data/own-cases.yml')
  .option('--clones <folder>', 'holds OWNER/NAME for each repository')
  .option('--out <folder>', 'for reports, traces and judgements', 'bench/out/eval')
  .option('--only <ids>', 'some of the cases, such as gofr-1325', list)
  .option('--variants <names>', Object.keys(VARIANTS).join(', '), list, ['default', 'diff-only'])
  .option('--stages <names>', 'the stages to run', list, ['review', 'judge', 'score'])
  .option('--model <provider[/name]>')
  .option('--judge <provider[/name]>', 'by default, the same model')
  .option('--base-url <url>')
  .option('--concurrency <n>')
  .option('--timeout <seconds>')
  .action(evaluate)
  .parseAsync()
  .catch((error) => {
    console.error(messageOf(error));
    process.exitCode = 2;
  });

async function evaluate(file: string, flags): Promise<void> {
  const { only, variants, stages } = flags;
  const store = new Store(flags.out);
  const cases = loadCases(file, flags.clones).filter(({ id }) => !only || only.includes(id));
  if (cases.length === 0) throw new UsageError(`No case in ${file} is named ${only}.`);
  const unknown = variants.find((name) => !(name in VARIANTS));
  if (unknown) throw new UsageError(`"${unknown}" is not a variant. Use ${Object.keys(VARIANTS).join(', ')}.`);

  for (const each of stages.includes('review') ? cases : []) {
    for (const variant of variants) if (!store.report(variant, each.id)) await reviewCase(each, variant, flags, store);
  }
  for (const each of stages.includes('judge') ? cases : []) await judgeCase(each, flags, store);
  if (stages.includes('score')) console.log(scoreTables(cases, variants, store));
}

async function reviewCase(each: Case, variant: string, flags, store: Store): Promise<void> {
  const options = parseNamedOptions({ ...flags, ...VARIANTS[variant] }, process.env);
  const secrets = new Secrets(process.env);
  const model = recorded(
    { model: createModel(options, process.env), options },
    store.tracePath(variant, each.id),
    secrets,
  );
  const onProgress = (line: string) => console.error(`${each.id}, ${variant}: ${line}`);
  const report = await reviewChange(await each.open(), { model, options, secrets, onProgress });
  if (!isIncomplete(report)) return store.saveReport(variant, each.id, toJsonReport(report));
  onProgress(`The review is ${report.outcome}, and is left for the next run. ${report.summary}`);
  process.exitCode = 3;
}

async function judgeCase(each: Case, flags, store: Store): Promise<void> {
  const known = store.judgements(each.id);
  const findings = store.variants().flatMap((variant) => store.report(variant, each.id)?.findings ?? []);
  const waiting = findings.filter((finding) => !known[keyOf(finding)]);
  if (waiting.length === 0) return;
  console.error(`${each.id}: judging ${waiting.length} comments`);
  const model = createModel(
    parseNamedOptions({ ...flags, model: flags.judge ?? flags.model }, process.env),
    process.env,
  );
  store.addJudgements(each.id, await judge(each, waiting, model));
}
