import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

export const finding = (fields) => ({
  severity: 'high',
  category: 'bug',
  title: 'The result is wrong',
  body: 'An empty list gives NaN.',
  ...fields,
});

/** An answer that hands in a review. */
export const submit = (findings = [], fields = {}) => ({
  calls: [['submit_review', { summary: 'Changes the code.', findings, ...fields }]],
});

/** The same answer from a model that hit its output cap, on a server that completes the JSON of its calls. */
export const cutOff = (answer) => ({ ...answer, finish: 'length' });

/**
 * A scripted Chat Completions server. `script` is a list of answers (the last one repeats) or a function of the
 * request. An answer is `{ calls: [[name, args]] }`, `{ text }`, or `{ status, body, headers? }` to send as it is.
 */
export async function startChat(script = [submit()]) {
  const chat = { script, requests: [], url: '', env: {} };
  const server = createServer(async (req, res) => {
    const raw = await text(req);
    const body = JSON.parse(raw);
    const request = { ...body, raw, headers: req.headers, text: body.messages.map((m) => m.content).join('\n') };
    const turn = chat.requests.push(request);
    const answer = await (Array.isArray(chat.script)
      ? (chat.script[turn - 1] ?? chat.script.at(-1))
      : chat.script(request));
    res.writeHead(answer.status ?? 200, { 'content-type': 'application/json', ...answer.headers });
    res.end(JSON.stringify(answer.body ?? completion(answer, turn, raw.length)));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  chat.url = `http://127.0.0.1:${server.address().port}/v1`;
  chat.env = { SECONDLOOK_MODEL: 'openai/scripted', SECONDLOOK_BASE_URL: chat.url };
  return chat;
}

function completion({ calls, text = null, finish = calls ? 'tool_calls' : 'stop' }, turn, size) {
  const tool_calls = calls?.map(([name, args], index) => ({
    id: `call_${turn}_${index}`,
    type: 'function',
    function: { name, arguments: JSON.stringify(args) },
  }));
  const message = { role: 'assistant', content: text, tool_calls };
  return {
    choices: [{ index: 0, message, finish_reason: finish }],
    usage: { prompt_tokens: Math.ceil(size / 4), completion_tokens: 20 },
  };
}
