import type { FileDiff } from '../core/diff.ts';
import type { Snapshot } from '../core/snapshot.ts';
import { assignedFields, asUses, readersOf } from './assignments.ts';
import { type ChangedDefinition, changesIn } from './changes.ts';
import { declarations } from './declarations.ts';
import { chooseUses, type Excerpt, type ExcerptLimits, type IsShown, inTurns, type ScoredUse } from './excerpts.ts';
import { isOwnCode, languageOf } from './languages.ts';
import { findMentions, type Mention } from './mentions.ts';
import { estimateRelevance, scoreUses } from './relevance.ts';
import { readScanned, ScannedFile, scanFile } from './source.ts';
import type { Declaration } from './types.ts';
import { visibility } from './visibility.ts';

export interface Uses {
  uses: Excerpt[];
  /** Every line that has a changed name, related or not. Empty if the search could not find them all. */
  mentions: Map<string, Mention[]>;
}

interface EditedFile {
  file: FileDiff;
  before: ScannedFile;
  after: ScannedFile;
}

const MOST = {
  names: 200,
  filesCompared: 100,
  filesParsed: 12,
  filesRead: 120,
  filesForAName: 30,
  mentionsOfAName: 2000,
};
/** A longer line is minified or generated. */
const LONGEST_LINE = 400;
const URGENCY: Record<ChangedDefinition['how'], number> = { removed: 0, signature: 1, moved: 2, body: 3 };

/** Where lines that are not shown use the definitions that the change alters, renames or removes, most useful first. */
export async function findUses(
  files: FileDiff[],
  trees: { head: Snapshot; base: Snapshot },
  { isShown, ignoredAmong, maxChars }: ExcerptLimits,
): Promise<Uses> {
  const code = files.filter((file) => file.status !== 'added' && file.content === 'text' && languageOf(file.oldPath));
  if (code.length === 0 || maxChars <= 0) return { uses: [], mentions: new Map() };

  // A rough outline is enough to search by. Only the files whose names are found are parsed.
  const edited = (await Promise.all(code.slice(0, MOST.filesCompared).map((file) => readVersions(file, trees)))).flat();
  const guesses = mostUrgent(edited.flatMap(({ file, before, after }) => changesIn(file, before, after)));
  const fields = assignedFields(edited.map(({ file }) => file));
  const names = [...new Set([...guesses, ...fields].map(({ name }) => name))].slice(0, MOST.names);
  const { mentions, complete } = await findMentions(trees.head, names, mayHaveUses(edited, isShown));
  const ignored = ignoredAmong([...new Set([...mentions.values()].flat().map(({ path }) => path))]);
  const mayShow = ({ path, line, text }: Mention) =>
    !isShown(path, line) && !ignored.has(path) && text.length <= LONGEST_LINE;
  const unseen = (name: string) => mentions.get(name)?.filter(mayShow) ?? [];
  const changes = await confirm(
    guesses.filter((change) => unseen(change.name).length > 0),
    edited,
  );

  const shortlists = mostUrgent(changes).map((change) => ({ change, files: shortlist(change, unseen(change.name)) }));
  const reads = fields.map((field) => ({ name: field.name, readers: readersOf(field, unseen(field.name)) }));
  const paths = new Set(
    inTurns([
      ...shortlists.map(({ files }) => [...files.keys()]),
      ...reads.map(({ readers }) => readers.map(({ path }) => path)),
    ]),
  );
  const sources = await readScanned(trees.head, [...paths].slice(0, MOST.filesRead));
  const ranked = [
    ...shortlists.map(({ change, files }) => rank(change, files, sources)),
    ...reads.map(({ name, readers }) => asUses(name, readers, sources)),
  ];
  // A name with a sign in it, such as an operator, is not found as a word.
  const searched = complete ? names.filter((name) => /^\w+$/.test(name)) : [];
  const all = new Map(searched.map((name) => [name, mentions.get(name) ?? []]));
  return { uses: chooseUses(ranked, isShown, maxChars), mentions: all };
}

/** A test for the files that are worth searching: in a language of the edited ones, and not shown whole. */
function mayHaveUses(edited: EditedFile[], isShown: IsShown): (path: string) => boolean {
  const families = new Set(edited.map(({ file }) => languageOf(file.oldPath)?.family));
  const isShownWhole = ({ file, after }: EditedFile) => after.lines.every((_, at) => isShown(file.path, at + 1));
  const shownWhole = new Set(edited.filter(isShownWhole).map(({ file }) => file.path));
  return (path) => families.has(languageOf(path)?.family) && isOwnCode(path) && !shownWhole.has(path);
}

async function readVersions(file: FileDiff, trees: { head: Snapshot; base: Snapshot }): Promise<EditedFile[]> {
  const [before, after] = await Promise.all([
    scanFile(trees.base, file.oldPath),
    file.status === 'deleted' ? new ScannedFile(file.path, '') : scanFile(trees.head, file.path),
  ]);
  return before === undefined || after === undefined ? [] : [{ file, before, after }];
}

/** The same files' changes according to their syntax trees. Past a number of files, the guesses are kept. */
async function confirm(guesses: ChangedDefinition[], edited: EditedFile[]): Promise<ChangedDefinition[]> {
  // All that a deleted file defined is gone, so there is nothing to confirm.
  const deleted = new Set(edited.filter(({ file }) => file.status === 'deleted').map(({ file }) => file.path));
  const unsure = new Set(guesses.map((change) => change.path).filter((path) => !deleted.has(path)));
  const paths = new Set([...unsure].slice(0, MOST.filesParsed));
  const changes = guesses.filter((change) => !paths.has(change.path));
  for (const { file, before, after } of edited.filter(({ file }) => paths.has(file.oldPath))) {
    changes.push(...changesIn(file, await parsed(before), await parsed(after)));
  }
  return changes;
}

const parsed = async ({ path, text, lines }: ScannedFile) => ({ lines, declarations: await declarations(path, text) });

/** Lines that only name a type say nothing about a change to its members, which have their own uses. */
const mostUrgent = (changes: ChangedDefinition[]) =>
  changes
    .filter(({ how, was }) => how !== 'body' || was.kind !== 'type')
    .sort((a, b) => URGENCY[a.how] - URGENCY[b.how]);

/** The lines that mention the name, by file, for the files most likely to use this definition. */
function shortlist(change: ChangedDefinition, mentions: Mention[]): Map<string, number[]> {
  const visible = visibility(change);
  const likeliest = mentions
    .filter(({ path }) => visible(path) || path === change.newPath)
    .slice(0, MOST.mentionsOfAName)
    .map((mention) => ({ ...mention, relevance: estimateRelevance(change, mention.path, mention.text) }))
    .sort((a, b) => b.relevance - a.relevance);
  const files = new Map<string, number[]>();
  for (const { path, line } of likeliest) {
    if (!files.has(path) && files.size < MOST.filesForAName) files.set(path, []);
    files.get(path)?.push(line);
  }
  return files;
}

function rank(change: ChangedDefinition, files: Map<string, number[]>, sources: Map<string, ScannedFile>): ScoredUse[] {
  const read = [...files.keys()].flatMap((path) => sources.get(path) ?? []);
  const unique = !read.some((source) =>
    source.declarations.some((each) => isOtherDefinition(change, source.path, each)),
  );
  const byScore = (a: { score: number }, b: { score: number }) => b.score - a.score;
  const usesIn = (source: ScannedFile) =>
    scoreUses(change, source, files.get(source.path) ?? [], unique)
      .sort(byScore)
      // A second use in one file says less than a first in another.
      .map(({ line, score }, index) => ({ change, source, line, score: score - 3 * index }));
  return read.flatMap(usesIn).sort(byScore);
}

/** A prototype does not count: it declares the same function. */
const isOtherDefinition = (change: ChangedDefinition, path: string, { name, owner, signature }: Declaration) =>
  name === change.name &&
  !(path === change.newPath && owner === change.owner) &&
  !(signature.endsWith(');') && languageOf(change.path)?.family === 'c');
