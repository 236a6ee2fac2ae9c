import { isTest } from '../content/names.ts';
import type { FileDiff } from '../core/diff.ts';
import { type Finding, overlaps } from '../core/finding.ts';
import { type Passage, passageOf } from '../diff/lines.ts';
import { holdsCredentials } from '../safety/credential-files.ts';
import { type Credential, credentialsOn, type LineInFile, mayHoldCredentials } from '../safety/credentials.ts';
import type { Secrets } from '../safety/secrets.ts';
import { isAllowed, isAllowedByScanner } from './checks/allowed.ts';
import { reordersCode } from './checks/bidi.ts';
import { isConflictMarker } from './checks/conflicts.ts';
import { findingAt } from './fingerprint.ts';

/** What a diff alone does not show. */
export interface Background {
  /** The file's lines after the change. */
  head?: string[];
  /** Whether the repository had this value before the change. */
  heldBefore(value: string): boolean;
}

interface AddedLine extends LineInFile {
  /** Those that are new, and that no comment allows. */
  credentials: Credential[];
}

interface Check extends Pick<Finding, 'severity' | 'category' | 'title'> {
  /** What to say of an added line, if anything. */
  inspect(line: AddedLine): string | undefined | false;
  /** How a model would title the same problem. */
  topic: RegExp;
  /** How many of one file's lines to report. */
  most: number;
}

const MARKER_OR_CONTROL = /<{7}|>{7}|[\u202a-\u202e\u2066-\u2069]/;
const TEST_KEY_FILE = /\.env\.(?:test|testing|ci)$|(?:localhost|snakeoil|example|dummy)[^/]*\.(?:key|pem)$/;
const HOW_TO_ALLOW = 'If it is meant to be here, put `secondlook:allow` in a comment on this line or the one above.';

const SECRET: Check = {
  severity: 'critical',
  category: 'security',
  title: 'A secret is committed',
  topic: /secret|token|\bkey\b|credential|password/i,
  most: 5,
  inspect({ credentials, path }) {
    const kind = credentials.find((each) => !isForTests(each, path))?.kind;
    return (
      kind &&
      `This line adds what looks like a real ${kind}. Anyone who can read the repository or its history can use it. ` +
        `Revoke it, since deleting the line is not enough, and load its replacement from a secret store. ${HOW_TO_ALLOW}`
    );
  },
};

const TEST_KEY: Check = {
  ...SECRET,
  severity: 'low',
  title: 'A key is committed with the tests',
  most: 1,
  inspect: ({ credentials, path }) =>
    credentials.some((each) => isForTests(each, path)) &&
    'This is fine if the key was made for these tests. If it is used anywhere else, replace it there.',
};

const CONFLICT: Check = {
  severity: 'high',
  category: 'bug',
  title: 'A merge conflict is unresolved',
  topic: /conflict/i,
  most: 1,
  inspect: (line) =>
    isConflictMarker(line) &&
    'This is a conflict marker left by a merge. Resolve each conflict in this file and remove its markers.',
};

const BIDI: Check = {
  severity: 'high',
  category: 'security',
  title: 'A hidden character reorders this line',
  topic: /bidi|unicode|trojan|control character/i,
  most: 1,
  inspect: (line) =>
    reordersCode(line) &&
    'This line holds a bidirectional control character, so what a reader sees can differ from what runs. ' +
      'Remove each one in this file or, where it is meant, write it as an escape sequence.',
};

const SECRET_CHECKS = [SECRET, TEST_KEY];
const CHECKS = [...SECRET_CHECKS, CONFLICT, BIDI];

/** Findings that need no model. `file` is not yet masked. One that nobody will read is only checked for secrets. */
export function checkFile(file: FileDiff, secrets: Secrets, reviewable: boolean, background?: Background): Finding[] {
  const { path } = file;
  const findings: Finding[] = [];
  let checks = reviewable ? CHECKS : SECRET_CHECKS;
  for (const hunk of file.hunks) {
    const passage = passageOf(hunk, 'new');
    if (!isSuspect(path, passage.lines.join('\n'), secrets)) continue;
    const { firstLine, lines } = background?.head ? { firstLine: 1, lines: background.head } : passage;
    for (const { new: number } of hunk.lines.filter(({ kind }) => kind === 'added')) {
      const at = { path, lines, index: number - firstLine };
      if (isAllowed(at)) continue;
      // Looking at each key of a long list of them would take minutes.
      const line = { ...at, credentials: checks.includes(SECRET) ? newCredentials(at, secrets, background) : [] };
      for (const check of checks) {
        const body = check.inspect(line);
        if (!body) continue;
        findings.push(findingOf(check, body, file, masked(passage, secrets), number));
        const isDone = findings.filter(({ title }) => title === check.title).length === check.most;
        if (isDone) checks = checks.filter((each) => each !== check);
      }
    }
  }
  return findings;
}

/** A quick test of the diff alone. If it fails, `checkFile` finds nothing, whatever the background. */
export const needsCheck = ({ path, hunks }: FileDiff, secrets: Secrets): boolean =>
  hunks.some((hunk) => isSuspect(path, passageOf(hunk, 'new').lines.join('\n'), secrets));

export const isFromCheck = (finding: Finding): boolean => CHECKS.some(({ title }) => title === finding.title);

/** Whether a model's finding only says again what a check found. */
export const echoes = (finding: Finding, checked: Finding): boolean =>
  overlaps(finding, checked) && CHECKS.some(({ title, topic }) => title === checked.title && topic.test(finding.title));

/** Most hunks have nothing that any check looks for, and testing them whole is much quicker than line by line. */
const isSuspect = (path: string, text: string, secrets: Secrets): boolean =>
  MARKER_OR_CONTROL.test(text) || mayHoldCredentials(path, text) || secrets.leakedIn(text).length > 0;

function newCredentials(at: LineInFile, secrets: Secrets, background?: Background): Credential[] {
  const ours = secrets
    .leakedIn(at.lines[at.index] ?? '')
    .map((value) => ({ kind: 'credential', value, selfMade: false }));
  const found = [...credentialsOn(at), ...ours].filter(({ value }) => !background?.heldBefore(value));
  return found.length > 0 && isAllowedByScanner(at) ? [] : found;
}

const isForTests = ({ selfMade }: Credential, path: string): boolean =>
  selfMade && (isTest(path) || TEST_KEY_FILE.test(path));

const masked = ({ firstLine, lines }: Passage, { mask }: Secrets): Passage => ({
  firstLine,
  lines: mask(lines.join('\n')).split('\n'),
});

function findingOf(check: Check, body: string, file: FileDiff, passage: Passage, line: number): Finding {
  const { severity, category, title } = check;
  const placement = file.opaque ? 'summary' : 'inline';
  const finding = findingAt(
    { startLine: line, line, side: 'RIGHT', placement, exact: true, passage },
    { path: file.path, severity, category, title, body },
  );
  return holdsCredentials(file) ? { ...finding, excerpt: undefined } : finding;
}
