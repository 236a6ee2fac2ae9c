import assert from 'node:assert/strict';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { DIALECTS } from './model-servers-dialects.ts';
import { EVENTS, framingFor } from './model-servers-streams.ts';

/**
 * A model server that speaks each protocol on its own path, and streams when asked. A request that the real service
 * would refuse gets a 400 and is listed in `complaints`. `script` is a list of answers (the last one repeats) or a
 * function of the request. An answer is one of:
 *
 * - `{ text?, calls?: [[name, args]], stop?, model?, anonymous?, reasoning? }`, which `whole` sends without streaming,
 *   and `edit` (a function of the list of events) or `ending` (`drop` or `stall`) spoils;
 * - `{ status?, body, headers? }`, sent as it is;
 * - `{ drop: true }` or `{ stall: true }`, for no answer at all.
 */
export function createModelServer(script, { strict = true } = {}) {
  const requests = [];
  const complaints = [];
  const issued = [];
  const server = createServer(async (req, res) => {
    if (req.method !== 'POST') return res.writeHead(404).end();
    const raw = await text(req);
    const url = new URL(req.url, 'http://127.0.0.1');
    const request = { path: url.pathname, query: url.search, headers: req.headers, raw, body: JSON.parse(raw) };
    const turn = requests.push(request);
    const [protocol, dialect] = Object.entries(DIALECTS).find(([, { path }]) => path.test(request.path)) ?? [];
    const send = ({ status = 200, body, headers = {} }) => {
      res.writeHead(status, { 'content-type': 'application/json', ...headers });
      res.end(typeof body === 'string' ? body : JSON.stringify(body));
    };

    try {
      assert(dialect, 'no such route');
      if (strict) dialect.check(request, issued);
    } catch (error) {
      complaints.push(`${request.path}: ${error.message}`);
      return send({ status: 400, body: { error: { message: error.message } } });
    }
    const answer = await (Array.isArray(script) ? (script[turn - 1] ?? script.at(-1)) : script(request));
    if (answer.drop) return req.socket.destroy();
    if (answer.stall) return;
    if ('body' in answer) return send(answer);

    const calls = (answer.calls ?? []).map(([name, args], index) => {
      return { id: answer.anonymous ? undefined : `call_${turn}_${index}`, name, args };
    });
    const secret = answer.reasoning ?? `reasoning-state-${turn}`;
    if (calls.length > 0) issued.push({ secret, ids: calls.map(({ id }) => id) });
    const body = dialect.answer({ text: '', model: request.body.model, ...answer, calls, secret });
    if (answer.whole || !(request.body.stream || /stream/.test(request.path))) return send({ body });
    sendStream(res, request.path, EVENTS[protocol](body, request.body), answer);
  });
  return { server, requests, complaints };
}

function sendStream(res, path, events, { edit = (all) => all, ending }) {
  const [type, frame] = framingFor(path);
  const bytes = Buffer.concat(edit(events).map((event) => Buffer.from(frame(event))));
  res.writeHead(200, { 'content-type': type });
  if (ending) res.write(bytes, () => ending === 'drop' && res.destroy());
  else res.end(bytes);
}
