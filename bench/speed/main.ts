import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, loadavg, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { Command } from 'commander';
import { bundle } from '../../scripts/bundle.js';
import { grouped } from '../../src/util/plural.ts';
import { FakeGitHub } from '../../test/support/github/server.ts';
import { cleanEnv, createRepo } from '../../test/support/repo.ts';
import { CHANGES } from './changes.ts';
import { startInstantModel } from './model.ts';

const REPORT_MEMORY = 'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';

const flags = new Command('npm run bench --')
  .option('--runs <n>', 'how many runs to take the median of', Number, 9)
  .option('--ocr <binary>', 'also time open-code-review')
  .option('--pull <clone,base,head...>', 'also time these real changes, fetched from a fake GitHub and posted to it')
  .parse()
  .opts();

const folder = mkdtempSync(join(tmpdir(), 'secondlook-bench-'));
const cli = join(folder, 'dist/cli.js');
const [model, github] = await Promise.all([startInstantModel(), FakeGitHub.start()]);
const env = {
  ...cleanEnv,
  ...github.env,
  HOME: folder,
  GITHUB_TOKEN: github.token,
  SECONDLOOK_MODEL: 'openai/instant',
  SECONDLOOK_BASE_URL: model.url,
  OCR_LLM_URL: `${model.url}/chat/completions`,
  OCR_LLM_MODEL: 'instant',
  OCR_LLM_TOKEN: 'none',
  OCR_USE_ANTHROPIC: 'false',
  OCR_ENABLE_TELEMETRY: '0',
};
const run = (file: string, args: string[]) => promisify(execFile)(file, args, { env, cwd: folder, maxBuffer: 2 ** 28 });

try {
  await bundle(join(folder, 'dist'));
  console.log(`Node ${process.version}, ${availableParallelism()} cores, load ${loadavg()[0]}\n`);
  row(['Change', 'Reviewer', 'Time', 'Empty Node', 'Ratio', 'Requests', 'First request', 'Peak memory']);
  row(Array(8).fill('---'));
  for (const [name, [before, after]] of Object.entries(CHANGES)) {
    const dir = join(folder, name);
    mkdirSync(dir);
    createRepo({ 'README.md': '# Scales\n', ...before }, dir).commit(after, 'Scale the values');
    await timeOurs(name, () => ['-C', dir, 'review', 'HEAD']);
    if (!flags.ocr) continue;
    const theirs = await time(() => [resolve(flags.ocr), ['review', '--repo', dir, '--commit', 'HEAD']]);
    row([name, 'open-code-review', ...theirs, '']);
  }
  for (const pull of flags.pull ?? []) await timePull(...pull.split(','));
} finally {
  model.close();
  await github.close();
  rmSync(folder, { recursive: true });
}

async function timePull(clone: string, base: string, head: string): Promise<void> {
  const repository = github.addRepository(`bench/${head}`, resolve(clone));
  const files = repository.git('ls-tree', '-r', head).split('\n').length;
  await timeOurs(`a pull request in ${grouped(files)} files`, () => {
    github.requests.length = 0;
    return ['review', repository.openPull({ base, head }).url, '--post'];
  });
  console.error(`That took ${github.requests.length} calls to the GitHub API.`);
}

async function timeOurs(name: string, args: () => string[]): Promise<void> {
  const cells = await time(() => [process.execPath, [cli, ...args()]]);
  const { stderr } = await run(process.execPath, ['--import', REPORT_MEMORY, cli, ...args()]);
  row([name, 'secondlook', ...cells, `${Math.round(Number(stderr.trim().split('\n').at(-1)) / 1024)} MB`]);
}

/** Takes turns with an empty Node process, so that both meet the same load. */
async function time(command: () => [string, string[]]): Promise<string[]> {
  const [times, empties] = [[], []];
  for (let round = 0; round < flags.runs; round++) {
    model.sizes.length = 0;
    empties.push(await clock(process.execPath, ['-e', '']));
    times.push(await clock(...command()));
  }
  if (model.sizes.length === 0) throw new Error('The reviewer asked the model nothing.');
  const [spent, empty] = [times, empties].map((each) => each.sort((a, b) => a - b)[each.length >> 1]);
  const [count, first] = [model.sizes.length, model.sizes[0]].map(grouped);
  return [`${grouped(spent)} ms`, `${empty} ms`, `${(spent / empty).toFixed(1)}x`, count, `${first} characters`];
}

async function clock(file: string, args: string[]): Promise<number> {
  const started = performance.now();
  await run(file, args);
  return Math.round(performance.now() - started);
}

function row(cells: string[]): void {
  console.log(`| ${cells.join(' | ')} |`);
}
