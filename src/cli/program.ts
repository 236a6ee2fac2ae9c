import { Command, Option } from 'commander';
import { VERSION } from '../version.ts';
import type { Console } from './console.ts';
import type { Flags } from './context.ts';
import { FORMATS } from './formats.ts';
import { review } from './review.ts';

const EXAMPLES = `
Examples:
  secondlook review                       this branch and uncommitted work
  secondlook review --staged --fail-on high
  secondlook review main...topic --format json
  git diff | secondlook review --diff -
  secondlook review https://github.com/OWNER/REPO/pull/7 --post
  secondlook review --model ollama/qwen3

Exit codes: 0 done, 1 a finding at or above --fail-on, 2 wrong usage or input,
3 the review is partial or failed.`;

const SWEEP_EXAMPLES = `
Examples:
  secondlook sweep OWNER/REPO
  secondlook sweep lp:PROJECT --post --limit 5 --max-cost 2`;

/** The commands and their options. `finish` is given the exit code of the one that runs. */
export function createProgram(console: Console, finish: (code: number) => void): Command {
  const program = new Command('secondlook')
    .description('Reviews a change with an LLM, and leaves a few comments that are worth reading.')
    .version(VERSION)
    .option('-C <dir>', 'run as if started in this folder')
    .hook('preAction', (self) => console.enter(self.opts().C ?? '.'))
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: (text) => console.warn(text.replace(/^error:/, 'secondlook:')) })
    .exitOverride()
    .addHelpText('after', EXAMPLES);

  const reviewing = program
    .command('review')
    .description('review a local change, a pull request, a merge request or a merge proposal')
    .argument('[target]', 'a commit, A..B, A...B or a URL; by default, this branch and uncommitted work')
    .option('--base <ref>', 'compare with this in place of the default branch')
    .option('--staged', 'review what is staged')
    .option('--diff <file>', 'review a saved diff; - is standard input')
    .option('--post', 'post the review; in a GitLab merge request pipeline it needs no target')
    .option('--full', 'with --post, review everything again, not only what is new')
    .addOption(formatOption(FORMATS))
    .option('--output <file>', 'write the report to a file')
    .option('--trace <file>', 'save each turn of the model')
    .option('--replay <file>', 'take the answers from a trace, and call no model')
    .addHelpText('after', EXAMPLES)
    .action(async (target: string | undefined, flags: Flags) => finish(await review(target, flags, console)));

  const sweeping = program
    .command('sweep')
    .description('list the open changes of a project, and review those that need it')
    .argument('<project>', 'OWNER/REPO on GitHub, gl:GROUP/PROJECT on GitLab or lp:PROJECT on Launchpad')
    .option('--post', 'review and post')
    .option('--limit <n>', 'the most changes to review')
    .addOption(new Option('--format <format>', 'how to list them').choices(['table', 'json']))
    .addHelpText('after', SWEEP_EXAMPLES)
    .action(async (project: string, flags: Flags) => {
      finish(await (await import('./sweep.ts')).sweep(project, flags, console));
    });

  const backtesting = program
    .command('backtest')
    .description('review past commits that a later commit blames, to see what a model would have flagged')
    .option('--since <date>', 'only commits made since then, such as 2025-01-31 or "6 months"')
    .option('--limit <n>', 'the most commits to review, newest first')
    .option('--list', 'list the commits, and call no model')
    .option('--fresh', 'review again what an earlier run has finished')
    .addOption(formatOption(['terminal', 'markdown', 'json']))
    .option('--output <file>', 'write the report to a file')
    .action(async (flags: Flags) => finish(await (await import('./backtest.ts')).backtest(flags, console)));

  program
    .command('stats')
    .description('count what became of the findings in a GitHub repository')
    .argument('<repository>', 'OWNER/REPO')
    .option('--since <date>', 'count from this date, or an age such as "6 months"; by default, all')
    .addOption(new Option('--format <format>', 'how to show them').choices(['table', 'json']))
    .action(async (repository: string, flags: Flags) => (await import('./stats.ts')).stats(repository, flags, console));

  program
    .command('serve')
    .description('run the GitHub App; it is configured by environment variables')
    .action(async () => (await import('../server/serve.ts')).serve(console.env));

  program
    .command('init')
    .description('write a GitHub workflow or a GitLab job, and a settings file')
    .option('--model <provider[/name]>', 'the model for the workflow')
    .option('--action <owner/repo@ref>', 'the repository that holds secondlook, and the version to use')
    .option('--resolve-threads', 'let the workflow resolve fixed threads, which needs contents: write')
    .action(async (flags: Flags) => (await import('./init.ts')).init(flags, console));

  const checking = program
    .command('doctor')
    .description('check git, the settings, the key, the model, and access to GitHub, GitLab or Launchpad')
    .action(async (flags: Flags) => finish(await (await import('./doctor.ts')).doctor(flags, console)));

  for (const command of [reviewing, sweeping, backtesting, checking]) addModelOptions(command);
  for (const command of [reviewing, sweeping, backtesting]) addLimits(command);
  return program;
}

const formatOption = (formats: readonly string[]): Option =>
  new Option('--format <format>', 'by default terminal, or markdown in a pipe').choices(formats);

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function addModelOptions(command: Command): void {
  command
    .optionsGroup('Model and settings:')
    .option(
      '--model <provider[/name]>',
      'gemini, openai, anthropic, bedrock, vertex, azure or ollama; by default, the one whose key is set',
    )
    .option('--base-url <url>', 'where the model is served')
    .option('--api-key-file <file>', 'read the key from a file')
    .option('--header <header>', 'send "Name: value" to the model\'s host; may be repeated', collect)
    .option('--fallback-model <provider/name>', 'use this when the first is overloaded, out of quota or gone')
    .option('--reasoning <level>', 'off, low, medium or high; by default, effort chooses')
    .option('--max-output-tokens <n>', 'the cap for one reply, thinking included')
    .option('--idle-timeout <seconds>', 'the silence after which a request is tried again')
    .option('--context-window <tokens>', "the model's context window")
    .option('--config <file>', 'use this in place of .github/secondlook.yml');
}

function addLimits(command: Command): void {
  command
    .optionsGroup('Effort and limits:')
    .option('--effort <level>', 'fast, normal or thorough')
    .option('--fail-on <severity>', 'exit with 1 at critical, high, medium or low')
    .option('--concurrency <n>', 'requests to the model at once')
    .option('--max-tokens <n>', 'the most tokens to use')
    .option('--max-cost <usd>', 'the most to spend, where the price is known')
    .option('--max-turns <n>', 'the most turns for one batch of files')
    .option('--timeout <seconds>', 'the most time for one review');
}
