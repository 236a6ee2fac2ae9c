import type { Snapshot } from '../core/snapshot.ts';
import { folderOf, foldersAbove, nameOf } from '../diff/paths.ts';
import { selectPaths, withImplicitInclude } from '../repo/globs.ts';
import { clip, oneLine } from '../safety/text.ts';
import { fitting } from '../util/fitting.ts';
import { isRecord } from '../util/json.ts';
import { splitList } from './lists.ts';
import { SETTINGS_PATH, type Settings } from './settings.ts';

export interface Guidance {
  notes: { source: string; text: string; cut: boolean }[];
  skills: { name: string; description: string; path: string }[];
}

export const SKILL_FOLDER = /^\.(?:agents|claude)\/skills\//;
const SKILLS_SHARE = 0.25;
const INSTRUCTION_FILE = /^\.github\/instructions\/.+\.instructions\.md$/;

/** What the team has already written down about these paths, in about `room` characters. */
export async function loadGuidance(
  policy: Snapshot,
  settings: Settings,
  paths: string[],
  room: number,
): Promise<Guidance> {
  const notes = [
    { source: SETTINGS_PATH, text: settings.instructions ?? '' },
    ...settings.rules
      .filter((rule) => appliesTo(rule.paths, paths))
      .map((rule) => ({ source: rule.paths.join(', '), text: rule.instructions })),
    ...(await readFiles(policy, paths)),
    ...(await readInstructionFiles(policy, paths)),
  ].filter(({ text }) => text);

  const skills = await listSkills(policy, room * SKILLS_SHARE);
  const share = lengthLimitPerNote(
    notes.map(({ text }) => text.length),
    room - JSON.stringify(skills).length,
  );
  return {
    skills,
    notes: notes.map(({ source, text }) => ({ source, text: clip(text, share), cut: text.length > share })),
  };
}

/** CLAUDE.md is often a copy of AGENTS.md. A copy is left out where the first one already covers its folder. */
async function readFiles(policy: Snapshot, paths: string[]) {
  const candidates = [
    ...['REVIEW.md', '.github/copilot-instructions.md'].map((source) => ({ source, folder: '' })),
    ...foldersAbove(paths).flatMap((folder) =>
      ['AGENTS.md', 'CLAUDE.md', 'GEMINI.md'].map((name) => ({ source: folder + name, folder })),
    ),
  ];
  const read = await Promise.all(
    candidates.map(async (file) => ({ ...file, text: (await policy.read(file.source)).text?.trim() ?? '' })),
  );
  const files = read.filter(({ text }) => text);
  return files.filter(
    (file) => file === files.find(({ text, folder }) => text === file.text && file.folder.startsWith(folder)),
  );
}

/** GitHub Copilot's files for some paths. As in Copilot, one with no `applyTo` applies to nothing. */
async function readInstructionFiles(policy: Snapshot, paths: string[]) {
  const sources = [...(await policy.paths())].filter((path) => INSTRUCTION_FILE.test(path));
  const files = await Promise.all(
    sources.map(async (source) => ({ source, ...(await parseFrontMatter((await policy.read(source)).text)) })),
  );
  return files
    .filter(({ field }) => !field('excludeAgent').includes('code-review'))
    .filter(({ field }) => appliesTo(splitList(field('applyTo')), paths))
    .map(({ source, body }) => ({ source, text: body }));
}

const appliesTo = (globs: string[], paths: string[]): boolean =>
  selectPaths(withImplicitInclude(globs), paths).length > 0;

/** The most that any one note may take, so that a long one leaves room for the short ones. */
function lengthLimitPerNote(sizes: number[], room: number): number {
  let left = room;
  for (const [index, size] of sizes.toSorted((a, b) => a - b).entries()) {
    const share = Math.floor(left / (sizes.length - index));
    if (size > share) return Math.max(share, 1);
    left -= size;
  }
  return Infinity;
}

async function listSkills(policy: Snapshot, room: number): Promise<Guidance['skills']> {
  const paths = [...(await policy.paths())].filter((path) => SKILL_FOLDER.test(path) && path.endsWith('/SKILL.md'));
  const skills = await Promise.all(
    paths.map(async (path) => {
      const { field } = await parseFrontMatter((await policy.read(path)).text);
      const name = field('name') || nameOf(folderOf(path));
      return { name: clip(oneLine(name), 64), description: clip(oneLine(field('description')), 300), path };
    }),
  );
  return fitting(skills, room);
}

/** A Markdown file's body, and the fields of the YAML above it as text. A list has one item on each line. */
async function parseFrontMatter(text = ''): Promise<{ field(key: string): string; body: string }> {
  const [header = '', source = ''] = /^\s*---[ \t]*\r?\n([\s\S]*?)\r?\n---/.exec(text) ?? [];
  const fields = await parseYaml(source);
  // Other tools accept a bare colon in a description and a glob without quotes, which YAML does not.
  const field = (key: string) =>
    isRecord(fields)
      ? [fields[key] ?? []].flat().join('\n')
      : (new RegExp(`^${key}:(.*(?:\\r?\\n\\s*- .*)*)`, 'm').exec(source)?.[1] ?? '');
  return { field, body: text.slice(header.length).trim() };
}

/** Nothing if the text is not YAML. */
async function parseYaml(source: string): Promise<unknown> {
  // In the bundle, a CommonJS package that is imported late has only a default export.
  const { parse } = (await import('yaml')).default;
  try {
    return parse(source, { logLevel: 'error' });
  } catch {
    return undefined;
  }
}
