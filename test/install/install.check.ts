import { execFile } from 'node:child_process';
import { statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { VERSION } from '../../src/version.ts';
import { finding, startChat, submit } from '../support/chat.ts';
import { startPull } from '../support/github/index.ts';
import { cleanEnv, tempDir } from '../support/repo.ts';
import { FakeApp } from '../support/server/app.ts';
import { ServerProcess, until } from '../support/server/process.ts';

const run = async (file, args, options = {}) => (await promisify(execFile)(file, args, options)).stdout;

const PROGRAM = `
import { type JsonReport, review } from 'secondlook';
const report: JsonReport = await review({ target: 'HEAD', cwd: process.argv[2], effort: 'fast' });
console.log(report.findings.map(({ path, line }) => \`\${path}:\${line}\`).join());
`;

async function tarball() {
  const folder = tempDir();
  const file = join(folder, (await run('npm', ['pack', '--silent', '--pack-destination', folder])).trim());
  expect(statSync(file).size).toBeLessThan(8_000_000);
  return file;
}

const SOURCES = [
  ['the tarball', tarball],
  ['a git URL', () => `git+${pathToFileURL('.')}`],
];

// npm prepares a git package that has a `build` script, and a global install then links to a folder that it deletes.
test.each(SOURCES)('installed globally from %s, the command runs', async (_, source) => {
  const prefix = tempDir();
  await run('npm', ['install', '--global', '--prefix', prefix, '--no-audit', '--no-fund', await source()]);
  expect(await run(join(prefix, 'bin/secondlook'), ['--version'])).toBe(`${VERSION}\n`);
});

test.each(SOURCES)(
  'installed from %s, the command, the library and the server each review a change',
  async (_, source) => {
    const cwd = tempDir();
    writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }');
    await run('npm', ['install', '--no-audit', '--no-fund', await source()], { cwd });

    const { github, repo, pull } = await startPull({ 'a.js': 'one();\n' }, { 'a.js': 'one();\ntwo();\n' });
    const chat = await startChat([submit([finding({ path: 'a.js', quote: 'two();' })])]);
    const env = { ...cleanEnv, ...chat.env };
    expect(await run(join(cwd, 'node_modules/.bin/secondlook'), ['-C', repo.dir, 'review'], { env })).toContain(
      'a.js:2',
    );

    writeFileSync(join(cwd, 'main.ts'), PROGRAM);
    const types = ['--types', 'node', '--typeRoots', resolve('node_modules/@types')];
    await run(resolve('node_modules/.bin/tsc'), ['main.ts', '--strict', '--module', 'nodenext', ...types], { cwd });
    expect(await run(process.execPath, ['main.js', repo.dir], { cwd, env })).toBe('a.js:2\n');

    const app = new FakeApp(github);
    const settings = { ...app.env, ...chat.env, DATA_DIR: tempDir(), SETTLE_SECONDS: '0' };
    const server = new ServerProcess(join(cwd, 'node_modules/secondlook/dist'), settings);
    onTestFinished(() => server.stop('SIGKILL'));
    app.serverUrl = (await server.ready()).url;
    await app.deliver('pull_request', pull.event('opened'));
    expect(await until(() => pull.reviewComments[0])).toMatchObject({ path: 'a.js', line: 2 });
  },
);
