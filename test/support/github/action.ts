import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { start } from '../process.ts';
import { tempDir } from '../repo.ts';

/** Runs the bundled Action on a pull request as the runner would: in an empty workspace, with inputs as variables. */
export async function runAction(pull, { event = 'pull_request', payload = pull.event(), inputs = {}, env = {} } = {}) {
  const { github, fullName } = pull.repository;
  const temp = tempDir();
  const [eventFile, outputFile, summaryFile] = ['event.json', 'output', 'summary.md'].map((name) => join(temp, name));
  writeFileSync(eventFile, JSON.stringify(payload));
  for (const file of [outputFile, summaryFile]) writeFileSync(file, '');

  const given = Object.entries({ 'github-token': github.token, ...inputs });
  const result = await start('action.js', [], {
    cwd: tempDir(),
    env: {
      ...github.env,
      ...Object.fromEntries(given.map(([name, value]) => [`INPUT_${name.toUpperCase()}`, String(value)])),
      GITHUB_ACTIONS: 'true',
      GITHUB_REPOSITORY: fullName,
      GITHUB_ACTOR: payload.sender?.login,
      GITHUB_EVENT_NAME: event,
      GITHUB_EVENT_PATH: eventFile,
      GITHUB_OUTPUT: outputFile,
      GITHUB_STEP_SUMMARY: summaryFile,
      RUNNER_TEMP: temp,
      ...env,
    },
  }).done;

  const outputs = readFileSync(outputFile, 'utf8').matchAll(/^(.+)<<(.+)\n([\s\S]*?)\n\2$/gm);
  return {
    ...result,
    outputs: Object.fromEntries([...outputs].map(([, name, , value]) => [name, value])),
    summary: readFileSync(summaryFile, 'utf8'),
    /** The lines of the log that the runner would act on. */
    commands: `${result.stdout}\n${result.stderr}`.split(/[\r\n]/).filter((line) => /^\s*::/.test(line)),
  };
}
