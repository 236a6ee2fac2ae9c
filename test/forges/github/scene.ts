import { accessFromEnv } from '../../../src/forges/github/access.ts';
import { githubForge } from '../../../src/forges/github/forge.ts';
import { startPull } from '../../support/github/index.ts';
import { cleanEnv, numberedLines } from '../../support/repo.ts';

/** A pull request that adds the 40 lines of a.js, and a way to publish on it without the pipeline. */
export async function startScene(fields?) {
  const scene = await startPull({ 'old.js': 'old\n' }, { 'a.js': numberedLines(40) }, fields);
  const { github, pull } = scene;
  const access = (token = github.token) => accessFromEnv({ ...cleanEnv, ...github.env, GITHUB_TOKEN: token });

  /** A run that has read the pull request. `publish` adds its findings to those that it recalled. */
  async function begin(token?) {
    const { discussion } = githubForge(access(token), pull.ref);
    const history = await discussion.recall();
    const publish = (findings = [], fields = {}, coverage = history.coverage) => {
      const earlier = history.findings.filter(({ id }) => !findings.some((finding) => finding.id === id));
      return discussion.publish(report([...earlier, ...findings], fields), coverage);
    };
    return { ...history, publish };
  }

  const publish = async (...args) => (await begin()).publish(...args);
  const statuses = async (token?) => (await begin(token)).findings.map(({ status }) => status);
  return { ...scene, access, begin, publish, statuses };
}

export const onLine = (line, fields = {}) => ({
  id: line.toString(16).padStart(8, '0'),
  fingerprint: `print${line}`,
  status: 'new',
  path: 'a.js',
  startLine: line,
  line,
  side: 'RIGHT',
  placement: 'inline',
  severity: 'high',
  category: 'bug',
  title: `Fault ${line}`,
  body: `Line ${line} fails on an empty list.`,
  ...fields,
});

export const report = (findings, fields = {}) => ({
  outcome: 'reviewed',
  summary: 'Adds constants.',
  findings,
  files: [{ path: 'a.js', status: 'reviewed' }],
  warnings: [],
  model: 'test/model',
  usage: { requests: 1, inputTokens: 1200, cachedTokens: 0, outputTokens: 80 },
  ...fields,
});

export const linesOf = (pull) => pull.reviewComments.map(({ original_line }) => original_line).sort((a, b) => a - b);
