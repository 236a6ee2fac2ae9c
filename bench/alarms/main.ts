/**
 * Runs the checks made in code over the history of some repositories, and prints each alarm for a person to read.
 *
 *   npx tsx bench/alarms/main.ts [--commits 2500] [--skip 0] [--secretlint FOLDER | --gitleaks PROGRAM] REPOSITORY...
 */
import { parseArgs } from 'node:util';
import { settingsSchema } from '../../src/config/settings.ts';
import { needsCheck } from '../../src/findings/checks.ts';
import { checkChange } from '../../src/pipeline/checks.ts';
import { findSkips } from '../../src/pipeline/skips.ts';
import { Git } from '../../src/repo/git.ts';
import { Repository } from '../../src/repo/repository.ts';
import { Secrets } from '../../src/safety/secrets.ts';
import { commitsOf, selection } from './history.ts';
import { gitleaks, type Scanner, secretlint } from './scanners.ts';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    commits: { type: 'string', default: '2500' },
    skip: { type: 'string', default: '0' },
    secretlint: { type: 'string' },
    gitleaks: { type: 'string' },
  },
});

const secondlook: Scanner = async function* (folder, chosen) {
  const secrets = new Secrets();
  const repository = new Repository(new Git(folder, process.env));
  for await (const { id, parent, files } of commitsOf(folder, chosen)) {
    if (!files.some((file) => needsCheck(file, secrets))) continue;
    // A suspicious commit is read again, in the way that a review reads it.
    const diff = await repository.compare(parent, id).catch((error) => {
      console.error(`${folder}: left out ${id}. ${error.message}`);
      return [];
    });
    const [base, head] = [repository.snapshot(parent), repository.snapshot(id)];
    const change = { title: '', description: '', files: diff, base, head, policy: base };
    const skips = await findSkips(change, settingsSchema.parse({}));
    for (const { path, line, severity, title } of await checkChange(change, skips, secrets)) {
      yield { commit: id, path, line, rule: `${severity}: ${title}` };
    }
  }
  await repository.close();
};

const other = values.secretlint ? await secretlint(values.secretlint) : values.gitleaks && gitleaks(values.gitleaks);
const chosen = selection(Number(values.commits), Number(values.skip));
for (const folder of positionals) {
  const alarmed = new Set<string>();
  for await (const { commit, path, line, rule } of (other || secondlook)(folder, chosen)) {
    alarmed.add(commit);
    console.log([folder, commit.slice(0, 10), path, line, rule].join('\t'));
  }
  const { stdout } = await new Git(folder, process.env).run(['rev-list', '--count', ...chosen]);
  console.error(`${folder}: alarms in ${alarmed.size} of ${String(stdout).trim()} commits`);
}
