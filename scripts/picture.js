// `npx tsx scripts/picture.js [DIST]` draws docs/pull-request.png. It needs `chromium` on the PATH.
// The example's review is posted to the fake GitHub, and the comments that arrive are rendered with picture.css.
import { execFile } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import MarkdownIt from 'markdown-it';
import { FakeGitHub } from '../test/support/github/server.ts';
import { cleanEnv, createRepo } from '../test/support/repo.ts';

const WIDTH = 820;
const TITLE = 'Apply coupons at checkout';

const run = promisify(execFile);
const markdown = new MarkdownIt({ html: true });
const { escapeHtml } = markdown.utils;

const folder = mkdtempSync(join(tmpdir(), 'secondlook-picture-'));
try {
  const pull = await postReview(resolve(process.argv[2] ?? 'dist'));
  await screenshot(renderPage(pull), resolve('docs/pull-request.png'));
} finally {
  rmSync(folder, { recursive: true, force: true });
}

async function postReview(dist) {
  const dir = join(folder, 'shop');
  cpSync('examples/demo/before', dir, { recursive: true });
  const repo = createRepo({}, dir);
  repo.git('switch', '--quiet', '--create', 'coupons');
  cpSync('examples/demo/after', dir, { recursive: true });
  repo.commit({}, TITLE);

  const github = await FakeGitHub.start();
  try {
    const pull = github.addRepository('acme/shop', dir).openPull({ head: 'coupons', title: TITLE });
    const args = ['review', pull.url, '--post', '--replay', 'examples/demo/trace.jsonl'];
    const env = { ...cleanEnv, ...github.env, GITHUB_TOKEN: github.token };
    await run(process.execPath, [join(dist, 'cli.js'), ...args], { env });
    return pull;
  } finally {
    github.close();
  }
}

function renderPage({ reviews, reviewComments, comments }) {
  const conversation = [
    ...reviews.map(renderComment),
    ...reviewComments.map(renderThread),
    ...comments.map(renderComment),
  ];
  return `<!doctype html><meta charset="utf-8">
    <style>${readFileSync(new URL('picture.css', import.meta.url), 'utf8')}</style>
    <body>${conversation.join('')}
    <script>document.title = document.documentElement.offsetHeight</script>`;
}

function renderComment({ user, body }) {
  return `<section><header><b>${user.login}</b></header><article>${markdown.render(body)}</article></section>`;
}

/** The hunk ends with the commented line, which is the one that a suggestion replaces. */
function renderThread({ user, body, path, diff_hunk }) {
  const lines = diff_hunk.split('\n').slice(1).slice(-4);
  markdown.renderer.rules.fence = (tokens, index) => {
    const suggested = tokens[index].content.trimEnd().split('\n');
    const diff = renderDiff([`-${lines.at(-1).slice(1)}`, ...suggested.map((line) => `+${line}`)]);
    return `<section><header>Suggested change</header>${diff}</section>`;
  };
  return `<section class="thread"><header><code>${escapeHtml(path)}</code></header>${renderDiff(lines)}
    <article><p><b>${user.login}</b></p>${markdown.render(body)}</article></section>`;
}

function renderDiff(lines) {
  const kinds = { '+': 'added', '-': 'deleted', ' ': 'unchanged' };
  return lines.map((line) => `<pre class="${kinds[line[0]]}">${escapeHtml(line)}</pre>`).join('');
}

/** Chromium captures its window and not the page, so a first run reads the page's height from its title. */
async function screenshot(html, file) {
  const page = join(folder, 'page.html');
  writeFileSync(page, html);
  const flags = ['--headless', '--hide-scrollbars', '--disable-background-networking', `--user-data-dir=${folder}`];
  // Chromium's sandbox does not start for root, as in a container.
  if (process.getuid?.() === 0) flags.push('--no-sandbox');
  const chromium = (...args) => run('chromium', [...flags, ...args, pathToFileURL(page).href]);
  const { stdout } = await chromium(`--window-size=${WIDTH},600`, '--dump-dom');
  const [, height] = /<title>(\d+)/.exec(stdout);
  await chromium(`--window-size=${WIDTH},${height}`, '--force-device-scale-factor=1.25', `--screenshot=${file}`);
}
