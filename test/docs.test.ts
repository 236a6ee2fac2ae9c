import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { VERSION } from '../src/version.ts';

const read = (path) => readFileSync(path, 'utf8');
const captured = (text, pattern) => [...text.matchAll(pattern)].map(([, first]) => first);
const filesIn = (folder, extension) =>
  readdirSync(folder, { recursive: true }).flatMap((name) => (name.endsWith(extension) ? join(folder, name) : []));
const prose = (page) => read(page).replace(/^ *```.*?^ *```/gms, '');

const pages = ['README.md', 'AGENTS.md', 'examples/demo/README.md', ...filesIn('docs', '.md')];

/** As GitHub makes them from the headings. */
const anchorsOf = (page) =>
  captured(prose(page), /^#+ (.*)/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

function leadsSomewhere(page, link) {
  const [path, anchor] = link.split('#');
  const target = path ? join(dirname(page), path) : page;
  return existsSync(target) && (!anchor || anchorsOf(target).includes(anchor));
}

test.each(pages)('%s links to files and headings that exist', (page) => {
  const links = captured(prose(page), /\]\((?!https?:)(.+?)\)/g);
  expect(links.filter((link) => !leadsSomewhere(page, link))).toEqual([]);
});

test('the README links to every page', () => {
  expect(filesIn('docs', '.md').filter((page) => !read('README.md').includes(`(${page}`))).toEqual([]);
});

test('the pages for contributors name files and scripts that exist', () => {
  const text = ['AGENTS.md', 'docs/architecture.md', 'docs/testing.md', 'docs/server-internals.md'].map(read).join('');
  const paths = captured(text, /`((?:src|test|prompts|examples|docs)\/[\w./-]+)`/g);
  expect(paths).toContain('src/forges/registry.ts');
  expect(paths.filter((path) => !existsSync(path))).toEqual([]);
  const { scripts } = JSON.parse(read('package.json'));
  expect(captured(text, /npm run ([\w:]+)/g).filter((name) => !(name in scripts))).toEqual([]);
});

test('the troubleshooting page quotes messages that are in the source', () => {
  const source = filesIn('src', '.ts').map(read).join('');
  const firstCells = captured(read('docs/troubleshooting.md'), /^\|(.*?)\|/gm).join('');
  const parts = captured(firstCells, /`(.+?)`/g).flatMap((message) => message.split('…').map((part) => part.trim()));
  expect(parts).toContain('No model key is set');
  expect(parts.filter((part) => !source.includes(part))).toEqual([]);
});

test('the pages and the examples name one tag', () => {
  const texts = [...pages.filter((page) => !page.endsWith('measurements.md')), ...filesIn('examples', '.yml')].map(
    read,
  );
  expect(new Set(captured(texts.join(''), /\bv(\d+\.\d+\.\d+)/g))).toEqual(new Set([VERSION]));
});
