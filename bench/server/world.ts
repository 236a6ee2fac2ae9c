import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { finding } from '../../test/support/chat.ts';
// The fake would load these at its first request, and leave the servers' logs unread for seconds.
import '../../test/support/github/graphql.ts';
import '../../test/support/github/openapi.ts';
import { FakeGitHub } from '../../test/support/github/server.ts';
import { createRepo } from '../../test/support/repo.ts';
import { FakeApp } from '../../test/support/server/app.ts';

export const PUSHES = 10;
const OWNERS = 10;
const MODEL_MS = 200;
/** The fake's events are terse. This brings one to the size of a real one. */
const PADDING = 'x'.repeat(24_000);

/** All that is outside the server: a GitHub with `count` pull requests, and a model that finds every planted fault. */
export async function startWorld(folder, count) {
  const dir = join(folder, 'origin');
  mkdirSync(dir, { recursive: true });
  const repo = createRepo({ 'README.md': '# Shop\n' }, dir);
  const base = repo.sha();
  const commits = Array.from({ length: PUSHES }, (_, push) => repo.commit({ [faultPath(push)]: `bug(${push});\n` }));

  const github = await FakeGitHub.start();
  const app = new FakeApp(github);
  const repositories = Array.from({ length: OWNERS }, (_, index) => {
    app.installations.set(`owner${index}`, github.nextId());
    return github.addRepository(`owner${index}/shop`, dir);
  });
  const pulls = Array.from({ length: count }, (_, index) =>
    repositories[index % OWNERS].openPull({ base, head: commits[0] }),
  );
  const model = await startModel();

  return {
    github,
    pulls,
    env: { ...app.env, SECONDLOOK_MODEL: 'openai/scripted', SECONDLOOK_BASE_URL: model.url },

    /** Adds one more fault to every pull request, and gives the deliveries that tell of it. */
    push: (push) =>
      pulls.map((pull) => {
        const event = pull.sync(commits[push]).event(push === 0 ? 'opened' : 'synchronize');
        const installation = { id: app.installations.get(pull.repository.owner) };
        const body = JSON.stringify({ ...event, installation, padding: PADDING });
        const guid = randomUUID();
        const headers = {
          'x-github-event': 'pull_request',
          'x-github-delivery': guid,
          'x-hub-signature-256': app.sign(body),
        };
        return { guid, pull, fault: faultPath(push), request: { headers, body } };
      }),

    close() {
      github.close();
      model.server.close().closeAllConnections();
    },
  };
}

const faultPath = (push) => `fault${push}.js`;

async function startModel() {
  const server = createServer(async (request, response) => {
    const prompt = await text(request).catch(() => '');
    const seen = new Set([...prompt.matchAll(/bug\((\d+)\)/g)].map(([, push]) => push));
    const findings = [...seen].map((push) =>
      finding({ path: faultPath(push), quote: `bug(${push});`, title: `Fault ${push}` }),
    );
    const call = { name: 'submit_review', arguments: JSON.stringify({ summary: 'Adds faults.', findings }) };
    const message = { role: 'assistant', content: null, tool_calls: [{ id: 'one', type: 'function', function: call }] };
    await sleep(MODEL_MS);
    response.setHeader('content-type', 'application/json');
    response.end(JSON.stringify({ choices: [{ index: 0, message, finish_reason: 'tool_calls' }] }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { server, url: `http://127.0.0.1:${server.address().port}/v1` };
}
