import type { FileDiff } from '../core/diff.ts';
import type { Snapshot } from '../core/snapshot.ts';
import { splitLines } from '../util/decode.ts';
import { type Change, changesIn } from './changes.ts';
import { declarations } from './declarations.ts';
import { type Candidate, excerpts, inTurns, type Use } from './excerpts.ts';
import { languageOf } from './languages.ts';
import { findMentions, type Mention } from './mentions.ts';
import { plainOutline } from './plain-outline.ts';
import { judge, promise } from './relevance.ts';
import { codeOf, type Source, scan } from './source.ts';
import type { Declaration } from './types.ts';
import { visibility } from './visibility.ts';

export type { Use };

interface Edited {
  file: FileDiff;
  before: string;
  after: string;
}

const MOST = { names: 200, filesParsed: 40, filesRead: 300, filesForAName: 60, fileChars: 1_000_000 };
const URGENCY: Record<Change['how'], number> = { removed: 0, signature: 1, moved: 2, body: 3 };
const NOT_OURS = /(?:^|\/)(?:node_modules|vendor|third_party)\/|\.min\.js$/;

/** Where untouched files use the definitions that the change alters, renames or removes, most telling first. */
export async function findUses(
  files: FileDiff[],
  trees: { head: Snapshot; base: Snapshot },
  options: { exclude: (path: string) => boolean; maxChars: number },
): Promise<Use[]> {
  const code = files.filter((file) => file.status !== 'added' && file.content === 'text' && languageOf(file.oldPath));
  if (code.length === 0 || options.maxChars <= 0) return [];
  const others = await possibleUsers(code, trees.head, options.exclude);
  if (others.size === 0) return [];

  // A rough outline is enough to search by. Only the files whose names turn up are worth parsing.
  const edited = (await Promise.all(code.map((file) => readVersions(file, trees)))).flat();
  const guesses = mostUrgent(edited.flatMap(roughChanges)).slice(0, MOST.names);
  const names = [...new Set(guesses.map((change) => change.name))];
  const mentions = await findMentions(trees.head, names, (path) => others.has(path));
  const changes = await confirm(
    guesses.filter((change) => mentions.has(change.name)),
    edited,
  );

  const leads = mostUrgent(changes).map((change) => ({ change, files: shortlist(change, mentions.get(change.name)) }));
  const paths = new Set(inTurns(leads.map((lead) => [...lead.files.keys()])));
  const sources = await readSources([...paths].slice(0, MOST.filesRead), trees.head);
  return excerpts(
    leads.map((lead) => rank(lead.change, lead.files, sources)),
    options.maxChars,
  );
}

async function possibleUsers(files: FileDiff[], head: Snapshot, exclude: (path: string) => boolean) {
  const families = new Set(files.map((file) => languageOf(file.oldPath)?.family));
  const paths = [...(await head.paths().catch(() => []))];
  return new Set(
    paths.filter((path) => families.has(languageOf(path)?.family) && !NOT_OURS.test(path) && !exclude(path)),
  );
}

async function readVersions(file: FileDiff, trees: { head: Snapshot; base: Snapshot }): Promise<Edited[]> {
  const [before, after] = await Promise.all([
    textOf(trees.base, file.oldPath),
    file.status === 'deleted' ? '' : textOf(trees.head, file.path),
  ]);
  return before === undefined || after === undefined ? [] : [{ file, before, after }];
}

function roughChanges({ file, before, after }: Edited): Change[] {
  const version = (text: string) => ({ text, declarations: plainOutline(splitLines(codeOf(file.path, text))) });
  return changesIn(file, version(before), version(after));
}

/** The same files' changes as their syntax trees tell them. Past a number of files, the guesses stand. */
async function confirm(guesses: Change[], edited: Edited[]): Promise<Change[]> {
  const paths = new Set([...new Set(guesses.map((change) => change.path))].slice(0, MOST.filesParsed));
  const changes = guesses.filter((change) => !paths.has(change.path));
  for (const { file, before, after } of edited.filter(({ file }) => paths.has(file.oldPath))) {
    const version = async (path: string, text: string) => ({ text, declarations: await declarations(path, text) });
    changes.push(...changesIn(file, await version(file.oldPath, before), await version(file.path, after)));
  }
  return changes;
}

const mostUrgent = (changes: Change[]) => changes.filter(visibility).sort((a, b) => URGENCY[a.how] - URGENCY[b.how]);

/** The lines that mention the name, by file, for the files most likely to use this very definition. */
function shortlist(change: Change, mentions: Mention[] = []): Map<string, number[]> {
  const visible = visibility(change);
  const likeliest = mentions
    .filter(({ path }) => visible?.(path))
    .map((mention) => ({ ...mention, worth: promise(change, mention.path, mention.text) }))
    .sort((a, b) => b.worth - a.worth);
  const files = new Map<string, number[]>();
  for (const { path, line } of likeliest) {
    if (!files.has(path) && files.size < MOST.filesForAName) files.set(path, []);
    files.get(path)?.push(line);
  }
  return files;
}

async function readSources(paths: string[], head: Snapshot): Promise<Map<string, Source>> {
  const sources = new Map<string, Source>();
  const read = async (path: string) => {
    const text = await textOf(head, path);
    if (text) sources.set(path, scan(path, text));
  };
  await Promise.all(paths.map(read));
  return sources;
}

function rank(change: Change, files: Map<string, number[]>, sources: Map<string, Source>): Candidate[] {
  const read = [...files.keys()].flatMap((path) => sources.get(path) ?? []);
  const unique = !read.some((source) => source.declarations().some((each) => isRival(change, each)));
  const byScore = (a: { score: number }, b: { score: number }) => b.score - a.score;
  const usesIn = (source: Source) =>
    judge(change, source, files.get(source.path) ?? [], unique)
      .sort(byScore)
      // A second use in one file says less than a first in another.
      .map(({ line, score }, index) => ({ change, source, line, score: score - 3 * index }));
  return read.flatMap(usesIn).sort(byScore);
}

/** A prototype is no rival: it declares the same function. */
const isRival = (change: Change, { name, signature }: Declaration) =>
  name === change.name && !(signature.endsWith(');') && languageOf(change.path)?.family === 'c');

const textOf = (tree: Snapshot, path: string) =>
  tree.read(path).then(
    ({ text }) => (text && text.length > MOST.fileChars ? undefined : text),
    () => undefined,
  );
