import type { Settings } from '../config/settings.ts';
import { hasGeneratedHeader, hasGeneratedName, isVendored } from '../content/origin.ts';
import { isPicture } from '../content/pictures.ts';
import type { Change } from '../core/change.ts';
import type { FileDiff } from '../core/diff.ts';
import { LIMITS } from '../core/limits.ts';
import { changedLines, linesOf } from '../diff/lines.ts';
import { selectPaths } from '../repo/globs.ts';
import { holdsCredentials } from '../safety/credential-files.ts';
import { type Linguist, loadLinguist } from './attributes.ts';

export const IGNORED = 'ignored by the settings';
export const UNREADABLE = 'git cannot read its content';

const LOCK_FILE =
  /(?:\.lock|\.lockb|\.lockfile|[.-]lock\.(?:json|ya?ml|hcl)|(?:^|\/)(?:go(?:\.work)?\.sum|npm-shrinkwrap\.json|Package\.resolved))$/;
const MINIFIED = /[.-]min\.(?:[cm]?js|css)$|\.(?:[cm]?js|css)\.map$/;
const LFS_POINTER = /^(?:version https:\/\/git-lfs\.github\.com\/spec\/v1|oid sha256:[\da-f]{64}|size \d+)$/;
const NOT_TEXT = {
  binary: 'binary',
  symlink: 'symbolic link',
  submodule: 'submodule',
  oversized: `too large (the limit is ${LIMITS.fileBytes / 1024 / 1024} MB)`,
  unreadable: UNREADABLE,
};

/** Why the settings leave this whole change alone, if they do. */
export function whySkipChange({ proposal }: Change, settings: Settings): string | undefined {
  if (!proposal) return undefined;
  const among = (names: string[], name: string) => names.some((each) => plainName(each) === plainName(name));
  const label = proposal.labels.find((each) => among(settings['skip-labels'], each));
  if (proposal.draft && !settings.drafts) return 'It is a draft.';
  if (label) return `It has the label "${label}", which is in skip-labels.`;
  return among(settings['skip-authors'], proposal.author)
    ? `Its author, ${proposal.author}, is in skip-authors.`
    : undefined;
}

/** The files that no model needs to read, each with the reason. */
export async function findSkips(change: Change, settings: Settings): Promise<Map<string, string>> {
  const paths = change.files.map(({ path }) => path);
  const ignored = new Set(selectPaths(settings.ignore, paths));
  const wanted = new Set(selectPaths(settings['always-review'], paths));
  const linguist = await loadLinguist(change.policy, paths);
  const whySkip = async (file: FileDiff) => {
    if (ignored.has(file.path)) return IGNORED;
    return whyNoCode(file) ?? (wanted.has(file.path) ? undefined : whyNotWritten(file, change, linguist));
  };

  const reasons = await Promise.all(change.files.map(whySkip));
  return new Map(paths.flatMap((path, index) => (reasons[index] ? [[path, reasons[index]]] : [])));
}

function whyNoCode(file: FileDiff): string | undefined {
  if (holdsCredentials(file)) return 'may hold credentials, so it is withheld';
  if (file.content !== 'text') return NOT_TEXT[file.content];
  if (file.hunks.length > 0) return isLfsPointer(file) ? 'stored in Git LFS' : undefined;
  if (file.notebook && file.status === 'modified') return 'only its outputs or metadata changed';
  if (file.status === 'renamed') return `renamed from ${file.oldPath}, with no edits`;
  if (file.status !== 'modified') return 'empty';
  return file.mode ? 'only its mode changed' : 'its text did not change';
}

/** Files that no person of this team wrote. An attribute overrules the guess, either way. */
async function whyNotWritten(file: FileDiff, change: Change, linguist: Linguist): Promise<string | undefined> {
  const { path } = file;
  const generated = linguist(path, 'generated');
  const exists = async (other: string) => (await change.head.paths()).has(other);
  if (linguist(path, 'vendored') ?? (await isVendored(path, exists))) return 'vendored';
  if (generated !== undefined) return generated ? 'generated' : undefined;
  if (LOCK_FILE.test(path)) return 'lock file';
  if (isPicture(file)) return 'a picture';
  if (MINIFIED.test(path) || looksMinified(file)) return 'minified, or its lines are too long';
  if (hasGeneratedName(path)) return 'generated';
  // The old header counts, so that a change cannot hide its edits by adding one.
  const text = file.status === 'added' ? topOf(file) : (await change.base.read(file.oldPath)).text;
  return hasGeneratedHeader(text ?? '') ? 'generated' : undefined;
}

function looksMinified(file: FileDiff): boolean {
  const longest = /\.(?:[cm]?js|css)$/.test(file.path) && file.status === 'added' ? 1000 : LIMITS.lineLength;
  const code = changedLines(file).filter(({ text }) => text.length > longest || !/^\s*(?:\/[/*]|\*|$)/.test(text));
  return code.length > 0 && code.every(({ text }) => text.length > longest);
}

const isLfsPointer = ({ hunks }: FileDiff): boolean =>
  hunks[0]?.lines[0]?.text.startsWith('version https:') === true &&
  linesOf(hunks).every(({ text }) => LFS_POINTER.test(text));
const topOf = ({ hunks }: FileDiff) =>
  hunks[0]?.lines
    .slice(0, 20)
    .map(({ text }) => text)
    .join('\n');
const plainName = (name: string): string => name.toLowerCase().replace(/^@|\[bot\]$/g, '');
