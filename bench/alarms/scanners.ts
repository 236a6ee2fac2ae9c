import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { extname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { linesOf } from '../../src/diff/lines.ts';
import { commitsOf } from './history.ts';

/** Gives the alarms for the commits that these arguments of `git log` choose. */
export type Scanner = (
  repository: string,
  chosen: string[],
) => AsyncGenerator<{ commit: string; path: string; line: number; rule: string }>;

/** With its default rules. */
export const gitleaks = (program: string): Scanner =>
  async function* (repository, chosen) {
    const output = ['--report-format=json', '--report-path=-', '--exit-code=0', '--redact', '--log-level=error'];
    const args = ['git', '--no-banner', `--log-opts=${chosen.join(' ')}`, ...output, repository];
    for (const leak of JSON.parse(execFileSync(program, args, { encoding: 'utf8', maxBuffer: 2 ** 30 }))) {
      yield { commit: leak.Commit, path: leak.File, line: leak.StartLine, rule: leak.RuleID };
    }
  };

/** Its recommended rules, on the added lines. `folder` has @secretlint/core and that preset installed. */
export async function secretlint(folder: string): Promise<Scanner> {
  const load = (name: string) => import(pathToFileURL(createRequire(resolve(folder, 'index.js')).resolve(name)).href);
  // It keeps a timing for every rule and file, and slows down as they pile up.
  Object.assign(performance, { mark() {} });
  const preset = '@secretlint/secretlint-rule-preset-recommend';
  const [{ lintSource }, { creator }] = await Promise.all([load('@secretlint/core'), load(preset)]);
  const options = { config: { rules: [{ id: preset, rule: creator }] }, noPhysicFilePath: true };
  return async function* (repository, chosen) {
    for await (const { id, files } of commitsOf(repository, chosen)) {
      for (const { path, hunks } of files) {
        const added = linesOf(hunks).filter(({ kind }) => kind === 'added');
        if (added.length === 0) continue;
        const content = added.map(({ text }) => text).join('\n');
        const source = { filePath: path, ext: extname(path), content, contentType: 'text' };
        for (const { loc, ruleId } of (await lintSource({ source, options })).messages) {
          yield { commit: id, path, line: added[loc.start.line - 1]?.new ?? 0, rule: ruleId };
        }
      }
    }
  };
}
