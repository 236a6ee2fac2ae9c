// A change with one defect, and a scripted reviewer that reads two files before it reports the defect.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { review } from '../../src/index.ts';
import { cleanEnv, createRepo } from './repo.ts';
import { MEAN, meanFinding } from './review.ts';

const NOTES = { 'first.txt': 'Text of the first note', 'second.txt': 'Text of the second note' };

/** The answer depends only on the request, so a repeated request gets the same one. */
export function reviewerAnswer({ raw }) {
  const [path] = Object.entries(NOTES).find(([, text]) => !raw.includes(text)) ?? [];
  if (path) return { text: 'Reading on.', calls: [['read_file', { path }]] };
  return { calls: [['submit_review', { summary: 'Changes the mean.', findings: [meanFinding()] }]] };
}

export function createDefectiveChange() {
  const repo = createRepo({ 'mean.js': MEAN.before, ...NOTES }, mkdtempSync(join(tmpdir(), 'sl-models-')));
  repo.git('switch', '--quiet', '--create', 'topic');
  repo.commit({ 'mean.js': MEAN.after });
  return {
    review: (options) => review({ cwd: repo.dir, base: 'main', env: cleanEnv, apiKey: 'sk-loopback', ...options }),
    remove: () => rmSync(repo.dir, { recursive: true }),
  };
}

export const foundDefect = ({ outcome, findings }) => outcome === 'reviewed' && findings[0]?.line === 3;
