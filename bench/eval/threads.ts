import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { parse } from 'yaml';
import { parseNamedOptions } from '../../src/config/named.ts';
import { createModel } from '../../src/models/create.ts';
import { answerQuestion } from '../../src/pipeline/answer.ts';
import { findParent } from '../../src/repo/history.ts';
import { Secrets } from '../../src/safety/secrets.ts';
import { forgeOf, openClone } from './cases.ts';
import { markdownTable, share } from './score.ts';

const THREADS = parse(readFileSync(new URL('data/threads.yml', import.meta.url), 'utf8'));

await new Command('npm run eval:threads --')
  .description('count how often a finding is withdrawn when a person objects rightly, and when wrongly')
  .requiredOption('--clones <folder>', 'holds OWNER/NAME for each repository')
  .option('--model <provider[/name]>')
  .option('--base-url <url>')
  .option('--timeout <seconds>')
  .action(evaluate)
  .parseAsync();

async function evaluate(flags): Promise<void> {
  const options = parseNamedOptions(flags, process.env);
  const run = { model: createModel(options, process.env), options, secrets: new Secrets(process.env) };
  const answers = await Promise.all(THREADS.map((thread) => answerThread(thread, flags.clones, run)));
  for (const { repo, person, withdraw, body } of answers) console.error({ repo, person, withdraw, body });

  const rows = ['right', 'wrong'].map((person) => {
    const group = answers.filter((answer) => answer.person === person);
    const tokens = group.reduce((sum, { usage }) => sum + usage.inputTokens, 0) / group.length;
    return [person, share(group.filter(({ withdraw }) => withdraw).length, group.length), String(Math.round(tokens))];
  });
  console.log(markdownTable(['The person is', 'Withdrawn', 'Tokens in'], rows));
}

async function answerThread({ repo, commit, person, path, line, title, body, reply }, clones: string, run) {
  const repository = openClone(repo, clones);
  const parent = await findParent(repository.git, commit);
  const forge = forgeOf(repository, parent, commit, { title: 'A change', description: '' });
  const question = {
    asked: { id: '1', author: 'author', body: reply },
    thread: [],
    finding: { severity: 'high', title, body },
    anchor: { path, startLine: line, line, side: 'RIGHT' },
  };
  return { repo, person, ...(await answerQuestion(forge, question, run)) };
}
