import type { DiffLine, FileDiff, Hunk } from '../core/diff.ts';
import { type Finding, overlaps } from '../core/finding.ts';
import { passageOf } from '../diff/lines.ts';
import { holdsCredentials, isCredentialFile } from '../safety/credential-files.ts';
import { credentialOn, type Secrets } from '../safety/secrets.ts';
import { BIDI_CONTROL } from '../safety/text.ts';
import { findingAt } from './fingerprint.ts';
import type { Place } from './place.ts';

interface Check extends Pick<Finding, 'severity' | 'category' | 'title'> {
  /** What to say of an added line, if anything. */
  inspect(line: string, around: { next?: string; path: string; secrets: Secrets }): string | undefined | false;
  /** How a model would title the same problem. */
  topic: RegExp;
  /** How many of one file's lines to report. */
  most: number;
}

const SECRET_SETTING =
  /^[^#=]{0,80}(?:password|secret|token|_key)\w{0,20}\s*=\s*["']?(?!your|change|example|xxx)[\w+/!@%^&*.-]{12}/i;

const SECRET: Check = {
  severity: 'critical',
  category: 'security',
  title: 'A secret is committed',
  most: 5,
  topic: /secret|token|\bkey\b|credential|password/i,
  inspect(line, { next, path, secrets }) {
    const isOther = secrets.isLeakedIn(line) || (isCredentialFile(path) && SECRET_SETTING.test(line));
    const kind = credentialOn(line, next) ?? (isOther && 'credential');
    return (
      kind &&
      `This line adds what looks like a real ${kind}. Anyone who can read the repository or its history can use it. ` +
        'Revoke it, since deleting the line is not enough, and load its replacement from a secret store.'
    );
  },
};

const CONFLICT: Check = {
  severity: 'high',
  category: 'bug',
  title: 'A merge conflict is unresolved',
  topic: /conflict/i,
  most: 1,
  inspect: (line) =>
    /^(?:<{7}|>{7})(?: [^<>]|$)/.test(line) &&
    'This is a conflict marker left by a merge. Resolve each conflict in this file and remove its markers.',
};

const BIDI: Check = {
  severity: 'high',
  category: 'security',
  title: 'A hidden character reorders this line',
  topic: /bidi|unicode|trojan|control character/i,
  most: 1,
  inspect: (line) =>
    BIDI_CONTROL.test(line) &&
    'This line holds a bidirectional control character, so what a reader sees can differ from what runs. ' +
      'Remove each one in this file or, where it is meant, write it as an escape sequence.',
};

const CHECKS = [SECRET, CONFLICT, BIDI];

/** Findings that need no model. `file` is not yet masked. One that nobody will read is only checked for secrets. */
export function checkFile(file: FileDiff, secrets: Secrets, reviewable: boolean): Finding[] {
  return (reviewable ? CHECKS : [SECRET]).flatMap((check) => runCheck(check, file, secrets));
}

export const isFromCheck = (finding: Finding): boolean => CHECKS.some(({ title }) => title === finding.title);

/** Whether a model's finding only says again what a check found. */
export const echoes = (finding: Finding, checked: Finding): boolean =>
  overlaps(finding, checked) && CHECKS.some(({ title, topic }) => title === checked.title && topic.test(finding.title));

function runCheck({ inspect, most, severity, category, title }: Check, file: FileDiff, secrets: Secrets): Finding[] {
  const { path } = file;
  const findings: Finding[] = [];
  for (const hunk of file.hunks) {
    for (const [index, line] of hunk.lines.entries()) {
      const body = line.kind === 'added' && inspect(line.text, { next: hunk.lines[index + 1]?.text, path, secrets });
      if (!body) continue;
      const finding = findingAt(placeOf(file, hunk, line, secrets), { path, severity, category, title, body });
      findings.push(holdsCredentials(file) ? { ...finding, excerpt: undefined } : finding);
      if (findings.length === most) return findings;
    }
  }
  return findings;
}

function placeOf({ opaque }: FileDiff, hunk: Hunk, { new: line }: DiffLine, { mask }: Secrets): Place {
  const { firstLine, lines } = passageOf(hunk, 'new');
  const passage = { firstLine, lines: mask(lines.join('\n')).split('\n') };
  return { startLine: line, line, side: 'RIGHT', placement: opaque ? 'summary' : 'inline', exact: true, passage };
}
