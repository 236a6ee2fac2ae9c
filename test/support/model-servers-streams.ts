// Turns a whole answer into the events that its service would stream. Every text is cut in two.
import { crc32 } from 'node:zlib';

const halves = (text) => (text ? [text.slice(0, text.length >> 1), text.slice(text.length >> 1)] : []);

function chat({ model, usage, choices: [{ message, finish_reason }] }, request) {
  const deltas = [
    { role: 'assistant', content: null },
    ...halves(message.reasoning_content).map((reasoning_content) => ({ reasoning_content })),
    ...halves(message.content).map((content) => ({ content })),
    ...message.tool_calls.flatMap(({ function: { name, arguments: args }, ...call }, index) => [
      { tool_calls: [{ index, ...call, function: { name, arguments: '' } }] },
      ...halves(args).map((part) => ({ tool_calls: [{ index, function: { arguments: part } }] })),
    ]),
  ];
  const chunks = [
    ...deltas.map((delta) => ({ choices: [{ index: 0, delta, finish_reason: null }] })),
    { choices: [{ index: 0, delta: {}, finish_reason }] },
    ...(request.stream_options?.include_usage ? [{ choices: [], usage }] : []),
  ];
  return [...chunks.map((chunk) => ({ id: 'chat_1', object: 'chat.completion.chunk', model, ...chunk })), '[DONE]'];
}

function responses(response) {
  const items = response.output.flatMap((item, output_index) => {
    const isCall = item.type === 'function_call';
    const type = isCall ? 'response.function_call_arguments.delta' : 'response.output_text.delta';
    const text = isCall ? item.arguments : item.content?.[0].text;
    return [
      { type: 'response.output_item.added', output_index, item: isCall ? { ...item, arguments: '' } : item },
      ...halves(text).map((delta) => ({ type, item_id: item.id, output_index, content_index: 0, delta })),
      { type: 'response.output_item.done', output_index, item },
    ];
  });
  return [
    { type: 'response.created', response: { ...response, status: 'in_progress', output: [], usage: null } },
    ...items,
    { type: `response.${response.status}`, response },
  ];
}

function anthropic({ content, stop_reason, usage, ...message }) {
  const blocks = content.flatMap((block, index) => {
    const [empty, deltas] = anthropicBlock(block);
    return [
      { type: 'content_block_start', index, content_block: { ...block, ...empty } },
      ...deltas.map((delta) => ({ type: 'content_block_delta', index, delta })),
      { type: 'content_block_stop', index },
    ];
  });
  return [
    { type: 'message_start', message: { ...message, content: [], usage: { ...usage, output_tokens: 1 } } },
    { type: 'ping' },
    ...blocks,
    { type: 'message_delta', delta: { stop_reason }, usage: { output_tokens: usage.output_tokens } },
    { type: 'message_stop' },
  ];
}

function anthropicBlock({ type, text, thinking, signature, input }) {
  if (type === 'text') return [{ text: '' }, halves(text).map((text) => ({ type: 'text_delta', text }))];
  if (type === 'thinking') {
    const deltas = halves(thinking).map((thinking) => ({ type: 'thinking_delta', thinking }));
    return [{ thinking: '', signature: '' }, [...deltas, { type: 'signature_delta', signature }]];
  }
  const json = typeof input === 'string' ? input : JSON.stringify(input);
  return [{ input: {} }, halves(json).map((partial_json) => ({ type: 'input_json_delta', partial_json }))];
}

function gemini({ modelVersion, usageMetadata, candidates: [{ content, finishReason }] }) {
  const parts = content.parts.flatMap((part) =>
    part.text ? halves(part.text).map((text) => ({ ...part, text })) : part,
  );
  const chunk = (part, fields) => ({
    modelVersion,
    candidates: [{ content: { role: 'model', parts: [part] }, ...fields }],
  });
  return [...parts.map((part) => chunk(part, {})), { ...chunk({ text: '' }, { finishReason }), usageMetadata }];
}

function ollama({ message: { thinking, content, tool_calls }, ...last }) {
  const pieces = [
    ...halves(thinking).map((thinking) => ({ thinking })),
    ...halves(content).map((content) => ({ content })),
    ...tool_calls.map((call) => ({ tool_calls: [call] })),
  ];
  const event = (piece) => ({ message: { role: 'assistant', content: '', ...piece }, done: false });
  return [...pieces.map(event), { ...event({}), ...last }];
}

export const EVENTS = { chat, responses, anthropic, gemini, ollama };

/** The content type of a stream, and how one event is written in it. */
export function framingFor(path) {
  if (path.endsWith('/api/chat')) return ['application/x-ndjson', (event) => `${JSON.stringify(event)}\n`];
  if (path.endsWith('/invoke-with-response-stream')) return ['application/vnd.amazon.eventstream', bedrockFrame];
  const data = (event) => (typeof event === 'string' ? event : JSON.stringify(event));
  return ['text/event-stream', (event) => `${event.type ? `event: ${event.type}\n` : ''}data: ${data(event)}\n\n`];
}

function bedrockFrame(event) {
  const [kind, payload] = event.exception
    ? [{ ':message-type': 'exception', ':exception-type': event.exception }, { message: event.message }]
    : [
        { ':message-type': 'event', ':event-type': 'chunk' },
        { bytes: Buffer.from(JSON.stringify(event)).toString('base64') },
      ];
  const STRING = 7;
  const headers = Buffer.concat(
    Object.entries(kind).map(([name, value]) => {
      return Buffer.from([name.length, ...Buffer.from(name), STRING, 0, value.length, ...Buffer.from(value)]);
    }),
  );
  const body = Buffer.from(JSON.stringify(payload));
  const uint32 = (number) => Buffer.from(number.toString(16).padStart(8, '0'), 'hex');
  const checked = (...parts) => Buffer.concat([...parts, uint32(crc32(Buffer.concat(parts)))]);
  return checked(checked(uint32(16 + headers.length + body.length), uint32(headers.length)), headers, body);
}
