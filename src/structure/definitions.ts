import { isTest } from '../content/names.ts';
import type { DiffLine } from '../core/diff.ts';
import type { Snapshot } from '../core/snapshot.ts';
import { folderOf } from '../diff/paths.ts';
import { type Excerpt, type ExcerptLimits, excerptOf, type IsShown, overlap, sizeOfExcerpt } from './excerpts.ts';
import { importsFile, importsPackageOf, moduleOf } from './imports.ts';
import { hasExplicitImports, hasFolderPackages, isOwnCode, languageOf } from './languages.ts';
import { definitionsOf, findDefiningFiles, type LocatedDefinition, startWithComment } from './locate.ts';
import { type Reference, referencesIn } from './references.ts';
import { readScanned, type ScannedFile } from './source.ts';
import { isCallable } from './types.ts';
import { visibility } from './visibility.ts';
import { endsWithName, isCompound } from './words.ts';

/** A reference, and the file that makes it. */
interface ReferenceInFile extends Reference {
  user: ScannedFile;
}

interface ScoredDefinition extends LocatedDefinition {
  score: number;
}

const MOST = { users: 40, names: 80, filesForAName: 4, filesRead: 60, lines: 45, classLines: 12 };
/** A name that more files define than this is too common to follow, unless an import says which is meant. */
const COMMON = 8;
const TEST_WEIGHT = 0.2;
/** Below this, a definition is not worth its tokens even if there is room. */
const LEAST_SCORE = 1.1;

/** The definitions that the edited lines call or rely on, as many of the most useful as fit in `maxChars`. */
export async function findDefinitions(
  files: { path: string; edits: DiffLine[] }[],
  head: Snapshot,
  { isShown, ignoredAmong, maxChars }: ExcerptLimits,
): Promise<Excerpt[]> {
  if (maxChars <= 0) return [];
  const byFile = files
    .filter(({ path }) => languageOf(path))
    .slice(0, MOST.users)
    .map(({ path, edits }) => ({ path, found: referencesIn(path, edits) }))
    .filter(({ found }) => found.length > 0);
  const users = await readScanned(
    head,
    byFile.map(({ path }) => path),
  );
  const hasNonTest = byFile.some(({ path }) => !isTest(path));
  const references = byFile
    .flatMap(({ path, found }) => {
      const user = users.get(path);
      const factor = isTest(path) && hasNonTest ? TEST_WEIGHT : 1;
      if (!user) return [];
      return found.map((each) => {
        const weight = (each.weight * factor) / familiarity(each, user);
        return {
          ...each,
          name: each.qualifier === undefined ? declaredName(each.name, user) : each.name,
          user,
          weight,
        };
      });
    })
    .filter(({ weight }) => weight >= LEAST_SCORE)
    .sort((a, b) => b.weight - a.weight);

  const definedElsewhere = references.filter((reference) => resolve(reference, [reference.user]).length === 0);
  const candidates = await readCandidates(definedElsewhere, head, ignoredAmong);
  const found = references.flatMap((reference) =>
    resolve(reference, [reference.user, ...(candidates.get(reference) ?? [])]),
  );
  return choose(found, isShown, maxChars);
}

/** What a file already uses all over, such as its logger, is understood from those uses. */
const familiarity = ({ name, timesAdded }: Reference, user: ScannedFile) =>
  Math.max(1, (user.mentions(name) - timesAdded) / 4);

/** The name under which an imported definition is declared, which differs if the import renames it. */
function declaredName(name: string, user: ScannedFile): string {
  const renaming = new RegExp(String.raw`\b([A-Za-z_]\w*) as ${name}\b`);
  const original = user.imports.map(({ text }) => renaming.exec(text)?.[1]).find(Boolean);
  return original && original !== 'default' ? original : name;
}

/** For each reference, the few other files that are most likely to define it. */
async function readCandidates(
  references: ReferenceInFile[],
  head: Snapshot,
  ignoredAmong: ExcerptLimits['ignoredAmong'],
) {
  const names = [...new Set(references.map(({ name }) => name))].slice(0, MOST.names);
  const families = new Set(references.map(({ user }) => languageOf(user.path)?.family));
  const include = (path: string) => families.has(languageOf(path)?.family) && isOwnCode(path);
  const defining = await findDefiningFiles(head, names, include).catch(() => new Map<string, string[]>());
  const ignored = ignoredAmong([...new Set([...defining.values()].flat())]);

  const likeliest = references.map((reference) => {
    const { user, name } = reference;
    const paths = (defining.get(name) ?? []).filter(
      (path) => path !== user.path && !ignored.has(path) && (isTest(user.path) || !isTest(path)),
    );
    const ranked = paths.map((path) => ({ path, nearness: nearness(reference, path) }));
    const plausible = ranked.filter(({ nearness }) => nearness > 0 || paths.length <= COMMON);
    const best = plausible.sort((a, b) => b.nearness - a.nearness).slice(0, MOST.filesForAName);
    return { reference, paths: best.map(({ path }) => path) };
  });
  const wanted = [...new Set(likeliest.flatMap(({ paths }) => paths))];
  const sources = await readScanned(head, wanted.slice(0, MOST.filesRead));
  return new Map(
    likeliest.map(({ reference, paths }) => [reference, paths.flatMap((path) => sources.get(path) ?? [])]),
  );
}

/** 2 if the user imports the file or shares its package, 1 if it names the file's module or folder, else 0. */
function nearness({ user, name, qualifier }: ReferenceInFile, path: string): number {
  const sameFolder = folderOf(path) === folderOf(user.path);
  if (user.imports.some((each) => importsFile(each, path, user.path))) return 2;
  if (sameFolder && hasFolderPackages(path)) return 2;
  const importsName = user.importsNaming(name).some((each) => importsPackageOf(each, path, user.path));
  return Number(importsName || endsWithName(moduleOf(path), qualifier ?? ''));
}

/** The definition that the reference means, with its overloads. None if another is just as likely. */
function resolve(reference: ReferenceInFile, sources: ScannedFile[]): ScoredDefinition[] {
  const ranked = definitionsOf(reference.name, sources)
    .map((definition) => ({ ...definition, score: confidence(reference, definition) }))
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score);
  const best = ranked.filter(({ score }) => score === ranked[0]?.score);
  return best.length > 2 ? [] : best.map((each) => ({ ...each, score: (each.score * reference.weight) / best.length }));
}

/** From 0 to 1, how sure it is that the reference means this definition. */
function confidence(reference: ReferenceInFile, { source, declaration }: LocatedDefinition): number {
  const { name, qualifier, user, isCall } = reference;
  const { owner, kind } = declaration;
  if (kind === 'module' || (isCall && kind === 'field' && !/^[A-Z]/.test(name))) return 0;
  // A bare member of an enum says no more than its name.
  if (/^\w+,?$/.test(declaration.signature)) return 0;
  const isHere = source === user;
  const onSelf = qualifier === undefined ? !hasExplicitImports(user.path) : /^(?:self|this|Self|cls)$/.test(qualifier);
  if (isHere && (owner ? onSelf || endsWithName(owner, qualifier ?? '') : qualifier === undefined)) return 1;
  if (!isHere && !visibility({ name, owner, was: declaration, path: source.path })(user.path)) return 0;

  const near = isHere ? 2 : nearness(reference, source.path);
  if (!owner) {
    const viaModule =
      qualifier && (endsWithName(moduleOf(source.path), qualifier) || user.importsNaming(qualifier).length > 0);
    if (isHere || (qualifier !== undefined && !viaModule)) return 0;
    if (near > 0) return 0.6 + near / 10;
    return isCompound(name) || !(hasExplicitImports(user.path) || qualifier) ? 0.6 : 0;
  }
  if (endsWithName(owner, qualifier ?? '')) return 0.9;
  if (qualifier === undefined && (!onSelf || !user.mentions(owner))) return 0;
  if (/^[A-Z][a-z]+/.test(qualifier ?? '') && !onSelf && !user.path.endsWith('.go')) return 0;
  // The type of the receiver is unknown, and a one-word method may well be the standard library's.
  if (user.mentions(owner)) return isCompound(name) || onSelf ? 0.8 : 0.3;
  return isCompound(name) ? 0.4 + near / 10 : 0;
}

/** Spends the budget on the definitions that are worth most for their size. */
function choose(found: ScoredDefinition[], isShown: IsShown, maxChars: number): Excerpt[] {
  const totals = new Map<LocatedDefinition['declaration'], ScoredDefinition>();
  for (const each of found) {
    const known = totals.get(each.declaration)?.score ?? 0;
    totals.set(each.declaration, { ...each, score: Math.max(known, each.score) + Math.min(known, each.score) / 4 });
  }
  const ranked = [...totals.values()]
    .filter(({ score }) => score >= LEAST_SCORE)
    .flatMap((definition) => {
      const excerpt = show(definition, isShown);
      return excerpt ? { excerpt, value: definition.score / (sizeOfExcerpt(excerpt) + 400) ** 0.3 } : [];
    })
    .sort((a, b) => b.value - a.value);

  const chosen: Excerpt[] = [];
  let left = maxChars;
  for (const { excerpt } of ranked) {
    if (sizeOfExcerpt(excerpt) > left || chosen.some((each) => overlap(each, excerpt))) continue;
    left -= sizeOfExcerpt(excerpt);
    chosen.push(excerpt);
  }
  return chosen.sort((a, b) => a.path.localeCompare(b.path) || a.firstLine - b.firstLine);
}

/** The start of a definition, up to where the diff shows it. Nothing if the diff shows its start. */
function show({ source, declaration }: LocatedDefinition, isShown: IsShown): Excerpt | undefined {
  const { name, owner, kind, startLine, bodyLine, endLine } = declaration;
  if (isShown(source.path, bodyLine)) return undefined;
  const limit = Math.min(endLine, startLine + (isCallable(kind) || kind === 'type' ? MOST.lines : MOST.classLines) - 1);
  let last = startLine;
  while (last < limit && !isShown(source.path, last + 1)) last++;
  const excerpt = excerptOf(source, startWithComment(source.lines, startLine), last);
  return { ...excerpt, name: owner ? `${owner}.${name}` : name, continuesTo: last < endLine ? endLine : undefined };
}
