import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Command } from 'commander';
import type { JsonReport } from '../../src/api.ts';
import { type CommitLines, findFixedLines, locateFindings, overlaps } from '../../src/backtest/flagging.ts';
import { messageOf, UsageError } from '../../src/core/errors.ts';
import { findParent } from '../../src/repo/history.ts';
import { grouped } from '../../src/util/plural.ts';
import { openClone } from './cases.ts';
import { markdownTable, share } from './score.ts';

/** One review against the later fixes of its commit. It holds no code and no text of a finding. */
interface Verdict {
  group: string;
  repo: string;
  commit: string;
  outcome: string;
  model: string;
  findings: CommitLines[];
  /** `found` is a model's label: whether a finding names the fault that this fix corrects. */
  fixes: { commit: string; lines: CommitLines[]; found?: boolean }[];
  usage: JsonReport['usage'];
  /** Present where the review's trace was kept. */
  batches?: number;
}

const GROUPS = ['small', 'large'];

const program = new Command('npm run eval:regressions --');
program
  .command('verdicts')
  .description('compare reports with the lines that later fixes changed')
  .argument('<cases>', 'JSON with the lists "small" and "large" of { repo, commit, fixes }, or a verdicts file')
  .requiredOption('--reports <folder>', 'holds COMMIT.json for each review, and perhaps COMMIT.trace.jsonl')
  .requiredOption('--clones <folder>', 'holds OWNER/NAME for each repository')
  .requiredOption('--out <file>', 'the verdicts file to write')
  .option('--found <file>', 'JSON that gives true or false for the hash of each fix')
  .action(writeVerdicts);
program
  .command('score')
  .description('print the table for verdicts files')
  .argument('<files...>')
  .action((files: string[]) => console.log(scoreTable(files)));
await program.parseAsync().catch((error) => {
  console.error(messageOf(error));
  process.exitCode = 2;
});

function readJson(file: string) {
  return JSON.parse(readFileSync(file, 'utf8'));
}

function readCases(file: string): { group: string; repo: string; commit: string; fixes: string[] }[] {
  const content = readJson(file);
  const again = content.verdicts?.map((verdict) => ({ ...verdict, fixes: verdict.fixes.map(({ commit }) => commit) }));
  return again ?? GROUPS.flatMap((group) => (content[group] ?? []).map((each) => ({ ...each, group })));
}

async function writeVerdicts(file: string, flags): Promise<void> {
  const labels = flags.found ? readJson(flags.found) : {};
  const verdicts: Verdict[] = [];
  for (const each of readCases(file)) {
    const stem = join(flags.reports, each.commit);
    if (existsSync(`${stem}.json`)) verdicts.push(await judgeByLines(each, stem, flags.clones, labels));
    else console.error(`${each.repo} ${each.commit} has no report, and is left out.`);
  }
  const rows = verdicts.map((verdict) => `    ${JSON.stringify(verdict)}`).join(',\n');
  writeFileSync(flags.out, `{\n  "version": 1,\n  "verdicts": [\n${rows}\n  ]\n}\n`);
}

async function judgeByLines({ group, repo, commit, fixes }, stem: string, clones: string, labels): Promise<Verdict> {
  const { outcome, model, findings, usage }: JsonReport = readJson(`${stem}.json`);
  const repository = openClone(repo, clones);
  try {
    const parent = await findParent(repository.git, commit);
    if (!parent) throw new UsageError(`The clone of ${repo} lacks the parent of ${commit}. Fetch more history.`);
    const describeFix = async (fix: string) => ({
      commit: fix,
      lines: await findFixedLines(repository, commit, fix),
      found: labels[fix],
    });
    return {
      group,
      repo,
      commit,
      outcome,
      model,
      findings: await locateFindings(repository, [parent, commit], findings),
      fixes: await Promise.all(fixes.map(describeFix)),
      usage,
      batches: countConversations(`${stem}.trace.jsonl`),
    };
  } finally {
    await repository.close();
  }
}

function countConversations(trace: string): number | undefined {
  if (!existsSync(trace)) return undefined;
  const turns = readFileSync(trace, 'utf8').trim().split('\n').slice(1);
  return new Set(turns.map((line) => JSON.parse(line).conversation)).size;
}

/** Only the commits that every file has are counted, so that the rows can be compared. */
function scoreTable(files: string[]): string {
  const runs = files.map((file) => ({ name: basename(file, '.json'), verdicts: readJson(file).verdicts as Verdict[] }));
  const inAll = ({ commit }: Verdict) => runs.every(({ verdicts }) => verdicts.some((each) => each.commit === commit));
  const rows = GROUPS.flatMap((group) =>
    runs.flatMap(({ name, verdicts }) => {
      const counted = verdicts.filter((verdict) => verdict.group === group && inAll(verdict));
      return counted.length > 0 ? [[`${name}, ${counted.length} ${group}`, ...scoreCells(counted)]] : [];
    }),
  );
  const means = ['Comments', 'Turns', 'Turns per batch', 'Tokens in', 'Tokens out'];
  return markdownTable(['', 'Faults found', 'Faults flagged', ...means, 'Unfinished'], rows);
}

function scoreCells(verdicts: Verdict[]): string[] {
  const sum = (count: (verdict: Verdict) => number) => verdicts.reduce((total, each) => total + count(each), 0);
  const mean = (count: (verdict: Verdict) => number) => sum(count) / verdicts.length;
  const fixes = verdicts.flatMap((verdict) => verdict.fixes);
  const labelled = fixes.filter(({ found }) => found !== undefined);
  const flagged = sum(
    ({ findings, fixes }) =>
      fixes.filter(({ lines }) => lines.some((range) => findings.some((finding) => overlaps(finding, range)))).length,
  );
  const traced = verdicts.every(({ batches }) => batches !== undefined);
  return [
    labelled.length > 0 ? share(labelled.filter(({ found }) => found).length, labelled.length) : 'not labelled',
    share(flagged, fixes.length),
    mean(({ findings }) => findings.length).toFixed(1),
    mean(({ usage }) => usage.requests).toFixed(1),
    traced ? (sum(({ usage }) => usage.requests) / sum(({ batches = 0 }) => batches)).toFixed(1) : 'no traces',
    grouped(Math.round(mean(({ usage }) => usage.input_tokens))),
    grouped(Math.round(mean(({ usage }) => usage.output_tokens))),
    String(sum(({ outcome }) => Number(outcome === 'partial' || outcome === 'failed'))),
  ];
}
