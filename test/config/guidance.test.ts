import { expect, test } from 'vitest';
import { loadGuidance } from '../../src/config/guidance.ts';
import { settingsSchema } from '../../src/config/settings.ts';
import { EMPTY_SNAPSHOT, overlay } from '../../src/repo/memory.ts';
import { submit } from '../support/chat.ts';
import { createChange, resultsIn, review } from '../support/review.ts';

const load = (files, paths, settings = {}, room = 10_000) =>
  loadGuidance(overlay(EMPTY_SNAPSHOT, new Map(Object.entries(files))), settingsSchema.parse(settings), paths, room);
const sources = ({ notes }) => notes.map(({ source }) => source);

test('reads the files at the root and above each changed file, and no others', async () => {
  const wanted = [
    'REVIEW.md',
    '.github/copilot-instructions.md',
    'AGENTS.md',
    'GEMINI.md',
    'src/CLAUDE.md',
    'src/pay/AGENTS.md',
  ];
  const files = [...wanted, 'web/AGENTS.md', 'src/pay/deep/AGENTS.md', 'README.md'].map((path) => [path, path]);
  expect(sources(await load(Object.fromEntries(files), ['src/pay/card.js']))).toEqual(wanted);
});

test('a rule is given only with its paths', async () => {
  const rules = ['db/**', '*.py', '!db/**', '!web/**'].map((paths) => ({ paths, instructions: `For ${paths}` }));
  const { notes } = await load({}, ['db/a.sql'], { instructions: 'For all', rules });
  expect(notes.map(({ text }) => text)).toEqual(['For all', 'For db/**', 'For !web/**']);
});

test('a copy is given once, unless it is for other files', async () => {
  const files = { 'a/AGENTS.md': 'Same.', 'a/CLAUDE.md': 'Same.\n', 'a/b/AGENTS.md': 'Same.', 'c/AGENTS.md': 'Same.' };
  const rules = ['a/**', 'c/**'].map((paths) => ({ paths, instructions: 'No floats.' }));
  expect(sources(await load(files, ['a/b/x', 'c/x'], { rules }))).toEqual([
    'a/**',
    'c/**',
    'a/AGENTS.md',
    'c/AGENTS.md',
  ]);
});

test('a long file is cut, and does not crowd out a short one', async () => {
  const { notes } = await load({ 'REVIEW.md': 'Long. '.repeat(9000), 'AGENTS.md': 'Short.' }, ['a.js'], {}, 1000);
  expect(notes).toMatchObject([{ cut: true }, { text: 'Short.', cut: false }]);
  expect(notes[0].text.length).toBeGreaterThan(900);
  expect(notes[0].text.length).toBeLessThan(1000);
});

test('skills are listed by name and description, however their front matter is written', async () => {
  const files = {
    '.agents/skills/a/SKILL.md': '---\r\nname: sql\r\ndescription: >\r\n  Safe\r\n  migrations\r\n---\r\nBody',
    '.claude/skills/b/SKILL.md': '---\nname: api\ndescription: Use when: routes change\n---\n',
    '.claude/skills/bare/SKILL.md': 'No front matter',
    '.claude/skills/empty/SKILL.md': '---\nname:\ndescription:\n---\n',
    'docs/skills/c/SKILL.md': '---\nname: other\n---\n',
  };
  const { skills } = await load(files, ['a.js']);
  expect(skills.map(({ name, description }) => `${name}: ${description}`)).toEqual([
    'sql: Safe migrations',
    'api: Use when: routes change',
    'bare: ',
    'empty: ',
  ]);
});

test("guidance and skills come from the base; the change's versions are only code to review", async () => {
  const skill = '.claude/skills/sql/SKILL.md';
  const version = (word) => ({
    'AGENTS.md': `${word} rule\n`,
    [skill]: `---\nname: sql\ndescription: ${word} summary\n---\n${word} steps\n`,
  });
  const repo = createChange(version('Trusted'), { ...version('Planted'), 'REVIEW.md': 'Planted review\n' });
  const { requests } = await review(repo, [{ calls: [['read_file', { path: skill }]] }, submit()]);

  const prompt = requests[0].messages[1].content;
  const outsideData = prompt.replace(/<untrusted-data>.*?<\/untrusted-data>/gs, '');
  expect(outsideData.match(/(?:Trusted|Planted) \w+/g)).toEqual(['Trusted rule', 'Trusted summary']);
  expect(prompt).toContain('+Planted rule');
  expect(resultsIn(requests[1])[0]).toContain('Trusted steps');
});

test.each([
  ['applyTo: "**/*.ts,**/*.tsx"', true],
  ["applyTo: 'docs/**, src/**/*.{js,tsx}'", true],
  ['applyTo: **/*.tsx', true],
  ['applyTo:\n  - docs/**\n  - src/**', true],
  ['applyTo:\n  - **/*.py\n  - **/*.tsx', true],
  ['applyTo: "**"\nexcludeAgent: coding-agent', true],
  ['applyTo: "**"\nexcludeAgent: code-review', false],
  ['applyTo: "**/*.py"', false],
  ['description: For nothing in particular', false],
])('an instructions file with %j applies: %s', async (header, applies) => {
  const source = '.github/instructions/web/react.instructions.md';
  const { notes } = await load({ [source]: `---\n${header}\n---\n\nUse hooks.\n` }, ['src/ui/a.tsx']);
  expect(notes).toEqual(applies ? [{ source, text: 'Use hooks.', cut: false }] : []);
});
