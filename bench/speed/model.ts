import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';

/** How each reviewer is told that there is nothing to report. */
const ENDINGS = { submit_review: { summary: 'Changes the code.', findings: [] }, task_done: { state: 'DONE' } };

/** A Chat Completions server that answers at once. `sizes` gets the characters of each request. */
export async function startInstantModel() {
  const sizes: number[] = [];
  const server = createServer(async (req, res) => {
    const raw = await text(req);
    sizes.push(raw.length);
    const { tools = [], stream } = JSON.parse(raw);
    const name = tools.map((tool) => tool.function.name).find((each) => each in ENDINGS);
    const call = {
      index: 0,
      id: 'call_1',
      type: 'function',
      function: { name, arguments: JSON.stringify(ENDINGS[name]) },
    };
    const message = { role: 'assistant', ...(name ? { content: null, tool_calls: [call] } : { content: '[]' }) };
    const choice = { index: 0, [stream ? 'delta' : 'message']: message, finish_reason: name ? 'tool_calls' : 'stop' };
    const usage = { prompt_tokens: Math.ceil(raw.length / 4), completion_tokens: 20 };
    const body = JSON.stringify({ id: 'instant', choices: [choice], usage });
    res.setHeader('content-type', stream ? 'text/event-stream' : 'application/json');
    res.end(stream ? `data: ${body}\n\ndata: [DONE]\n\n` : body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${server.address().port}/v1`, sizes, close: () => server.close() };
}
