import type { Snapshot } from '../core/snapshot.ts';
import { folderOf, foldersAbove, nameOf } from '../diff/paths.ts';
import { selectPaths, withImplicitInclude } from '../repo/globs.ts';
import { clip, oneLine } from '../safety/text.ts';
import { fitting } from '../util/fitting.ts';
import { SETTINGS_PATH, type Settings } from './settings.ts';

export interface Guidance {
  notes: { source: string; text: string; cut: boolean }[];
  skills: { name: string; description: string; path: string }[];
}

export const SKILL_FOLDER = /^\.(?:agents|claude)\/skills\//;
const SKILLS_SHARE = 0.25;

/** What the team has already written down that bears on these paths, in about `room` characters. */
export async function loadGuidance(
  policy: Snapshot,
  settings: Settings,
  paths: string[],
  room: number,
): Promise<Guidance> {
  const notes = [
    { source: SETTINGS_PATH, text: settings.instructions ?? '' },
    ...settings.rules
      .filter((rule) => selectPaths(withImplicitInclude(rule.paths), paths).length > 0)
      .map((rule) => ({ source: rule.paths.join(', '), text: rule.instructions })),
    ...(await readFiles(policy, paths)),
  ].filter(({ text }) => text);

  const skills = await listSkills(policy, room * SKILLS_SHARE);
  const share = fairShare(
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
  const places = [
    ...['REVIEW.md', '.github/copilot-instructions.md'].map((source) => ({ source, folder: '' })),
    ...foldersAbove(paths).flatMap((folder) =>
      ['AGENTS.md', 'CLAUDE.md'].map((name) => ({ source: folder + name, folder })),
    ),
  ];
  const read = await Promise.all(
    places.map(async (place) => ({ ...place, text: (await policy.read(place.source)).text?.trim() ?? '' })),
  );
  const files = read.filter(({ text }) => text);
  return files.filter(
    (file) => file === files.find(({ text, folder }) => text === file.text && file.folder.startsWith(folder)),
  );
}

/** The most that any one note may take, so that a long one cannot crowd out the short ones. */
function fairShare(sizes: number[], room: number): number {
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
      const { name = nameOf(folderOf(path)), description = '' } = await frontMatter((await policy.read(path)).text);
      return { name: clip(oneLine(String(name)), 64), description: clip(oneLine(String(description)), 300), path };
    }),
  );
  return fitting(skills, room);
}

async function frontMatter(text = ''): Promise<{ name?: unknown; description?: unknown }> {
  const source = /^---\r?\n([\s\S]*?)\r?\n---/.exec(text)?.[1] ?? '';
  // In the bundle, a CommonJS package that is imported late has only a default export.
  const document = (await import('yaml')).default.parseDocument(source);
  // Other tools accept a description with a bare colon in it, which YAML does not.
  const field = (key: string) =>
    document.errors.length > 0 ? new RegExp(`^${key}:(.*)`, 'm').exec(source)?.[1] : document.get(key);
  return { name: field('name'), description: field('description') };
}
