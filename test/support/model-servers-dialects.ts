import assert from 'node:assert/strict';

// Each dialect checks a request by its service's rules, and writes an answer in its format. Every answer reports 100
// tokens in, 40 of them cached, and 30 out, 10 of them reasoning. `secret` stands for the turn's reasoning state.

const CHAT_TUNING = ['stream', 'stream_options', 'reasoning_effort', 'prompt_cache_key', 'cache_control'];
const RESPONSES_TUNING = ['stream', 'reasoning', 'prompt_cache_key'];

const chat = {
  path: /\/chat\/completions$/,
  check({ body }, issued) {
    only(body, 'model', 'messages', 'tools', 'max_tokens', 'max_completion_tokens', ...CHAT_TUNING);
    assert(body.stream || !body.stream_options, 'stream_options needs stream');
    assert(!(body.max_tokens && body.max_completion_tokens), 'two output limits');
    checkFunctionTools(body.tools);
    const open = [];
    for (const [index, message] of body.messages.entries()) {
      if (message.role === 'tool') {
        assert.equal(message.tool_call_id, open.shift(), 'a tool message must answer a call');
        continue;
      }
      assert.deepEqual(open, [], 'a call has no result');
      assert.notEqual(message.role, body.messages[index - 1]?.role, 'roles must alternate');
      assert(message.content || message.tool_calls, 'empty message');
      assert.notDeepEqual(message.tool_calls, [], 'empty tool_calls');
      for (const call of message.tool_calls ?? []) {
        assert(call.id && call.type === 'function' && !open.includes(call.id), 'a call needs a type and its own id');
        assert(isObject(JSON.parse(call.function.arguments)), 'arguments must be a JSON object in a string');
        open.push(call.id);
      }
      const state = stateOf(issued, open[0]);
      assert(!state || [state, ''].includes(message.reasoning_content), 'reasoning_content must be passed back');
    }
  },
  answer: ({ text, calls, stop, secret, model }) => ({
    model,
    choices: [
      {
        finish_reason: { length: 'length', blocked: 'content_filter' }[stop] ?? (calls[0] ? 'tool_calls' : 'stop'),
        message: {
          role: 'assistant',
          content: text || null,
          reasoning_content: secret,
          tool_calls: calls.map(({ id, name, args }) => ({ id, type: 'function', function: written(name, args) })),
        },
      },
    ],
    usage: { prompt_tokens: 100, completion_tokens: 30, prompt_tokens_details: { cached_tokens: 40 } },
  }),
};

const responses = {
  path: /\/responses$/,
  check({ body }, issued) {
    only(body, 'model', 'instructions', 'input', 'tools', 'max_output_tokens', 'store', 'include', ...RESPONSES_TUNING);
    assert.equal(body.store, false);
    for (const tool of body.tools ?? []) assert(tool.name && tool.parameters && tool.strict === false, 'bad tool');
    const ids = (type) => body.input.filter((item) => item.type === type).map((item) => item.call_id);
    assert.deepEqual(ids('function_call_output'), ids('function_call'));
    for (const [index, item] of body.input.entries()) {
      if (item.type === 'reasoning') {
        assert(item.encrypted_content, 'items are not persisted when store is false');
        assert.match(body.input[index + 1]?.type, /^(message|function_call)$/, 'reasoning lacks its following item');
      } else if (item.type === 'function_call') {
        assert(item.call_id && typeof item.arguments === 'string', 'bad call');
        const state = item.id && stateOf(issued, item.call_id);
        assert(!state || body.input.some((each) => each.encrypted_content === state), 'a call lost its reasoning');
      }
    }
  },
  answer: ({ text, calls, stop, secret, model }) => ({
    id: 'resp_1',
    object: 'response',
    created_at: 1,
    status: stop ? 'incomplete' : 'completed',
    model,
    error: null,
    incomplete_details: stop ? { reason: { length: 'max_output_tokens', blocked: 'content_filter' }[stop] } : null,
    output: [
      { type: 'reasoning', id: 'rs_1', summary: [], encrypted_content: secret },
      ...(text
        ? [
            {
              type: 'message',
              id: 'msg_1',
              role: 'assistant',
              phase: 'commentary',
              content: [{ type: 'output_text', text }],
            },
          ]
        : []),
      ...calls.map(({ id, name, args }) => ({
        type: 'function_call',
        id: `fc_${id}`,
        call_id: id,
        ...written(name, args),
      })),
    ],
    usage: {
      input_tokens: 100,
      output_tokens: 30,
      total_tokens: 130,
      input_tokens_details: { cached_tokens: 40 },
      output_tokens_details: { reasoning_tokens: 10 },
    },
  }),
};

const anthropic = {
  path: /(?:\/v1\/messages|\/invoke-with-response-stream|:streamRawPredict)$/,
  check({ path, body, headers }, issued) {
    const isCloud = !path.endsWith('/messages');
    const own = isCloud ? ['anthropic_version'] : ['model', 'cache_control'];
    const stream = path.endsWith('-stream') ? [] : ['stream'];
    only(body, 'max_tokens', 'system', 'messages', 'tools', 'thinking', 'output_config', ...own, ...stream);
    assert(isCloud ? body.anthropic_version : headers['anthropic-version'], 'a version is required');
    assert(body.max_tokens > (body.thinking?.budget_tokens ?? 0), 'max_tokens must exceed the thinking budget');
    for (const tool of body.tools ?? []) assert.equal(tool.input_schema.type, 'object');
    let open = [];
    for (const [index, { role, content }] of body.messages.entries()) {
      assert.equal(role, index % 2 ? 'assistant' : 'user', 'roles must alternate');
      assert(
        content.length > 0 && content.every((block) => block.type !== 'text' || block.text.trim()),
        'empty content',
      );
      const answered = content.slice(0, open.length).map((block) => block.tool_use_id);
      assert.deepEqual(answered, open, 'tool results must come first');
      const uses = content.filter((block) => block.type === 'tool_use');
      assert(
        uses.every(({ id, input }) => /^[\w-]+$/.test(id ?? '') && isObject(input)),
        'bad tool_use',
      );
      open = uses.map(({ id }) => id);
      if (content[0].type === 'thinking')
        assert.equal(content[0].signature, stateOf(issued, open[0]) ?? content[0].signature);
    }
  },
  answer: ({ text, calls, stop, secret, model }) => ({
    id: 'msg_1',
    type: 'message',
    role: 'assistant',
    model,
    stop_reason: { length: 'max_tokens', blocked: 'refusal' }[stop] ?? (calls[0] ? 'tool_use' : 'end_turn'),
    content: [
      { type: 'thinking', thinking: 'Let me think.', signature: secret },
      { type: 'text', text },
      ...calls.map(({ id, name, args }) => ({ type: 'tool_use', id, name, input: args })),
    ],
    usage: { input_tokens: 50, cache_read_input_tokens: 40, cache_creation_input_tokens: 10, output_tokens: 30 },
  }),
};

const gemini = {
  path: /\/v1\w*\/.*models\/[^/]+:(?:generateContent|streamGenerateContent)$/,
  check({ body }, issued) {
    only(body, 'contents', 'systemInstruction', 'tools', 'generationConfig');
    only(body.generationConfig, 'maxOutputTokens', 'thinkingConfig');
    for (const tool of body.tools?.[0].functionDeclarations ?? [])
      only(tool, 'name', 'description', 'parametersJsonSchema');
    const signatures = ['skip_thought_signature_validator', ...issued.map(({ secret }) => secret)];
    let open = [];
    for (const { role, parts } of body.contents) {
      assert(/^(user|model)$/.test(role) && parts.length > 0, 'a turn needs a role and parts');
      const answered = parts.flatMap((part) => part.functionResponse ?? []);
      assert.deepEqual(
        answered.map(({ id, name }) => [id, name]),
        open,
        'one response a call, in one turn',
      );
      assert(
        answered.every(({ response }) => isObject(response)),
        'a response must be an object',
      );
      const calls = parts.filter((part) => part.functionCall);
      assert(!calls[0] || signatures.includes(calls[0].thoughtSignature), 'a call is missing its thought_signature');
      open = calls.map(({ functionCall: { id, name } }) => [id, name]);
    }
  },
  answer: ({ text, calls, stop, secret, model }) => ({
    modelVersion: model,
    candidates: [
      {
        finishReason: { length: 'MAX_TOKENS', blocked: 'SAFETY' }[stop] ?? 'STOP',
        content: {
          role: 'model',
          parts: [
            { text: 'Let me think.', thought: true },
            ...(text ? [{ text }] : []),
            ...calls.map((functionCall, index) => ({ functionCall, thoughtSignature: index ? undefined : secret })),
          ],
        },
      },
    ],
    usageMetadata: {
      promptTokenCount: 100,
      cachedContentTokenCount: 40,
      candidatesTokenCount: 20,
      thoughtsTokenCount: 10,
    },
  }),
};

const ollama = {
  path: /\/api\/chat$/,
  check({ body }) {
    only(body, 'model', 'messages', 'tools', 'options', 'stream', 'truncate', 'shift', 'think');
    checkFunctionTools(body.tools);
    for (const message of body.messages) {
      only(message, 'role', 'content', 'thinking', 'tool_calls', 'tool_name', 'tool_call_id');
      assert(message.role !== 'tool' || message.tool_name, 'a result needs the name of its tool');
      for (const call of message.tool_calls ?? [])
        assert(isObject(call.function.arguments), 'arguments must be an object');
    }
  },
  answer: ({ text, calls, stop, secret }) => ({
    done: true,
    done_reason: stop ?? 'stop',
    message: {
      role: 'assistant',
      content: text,
      thinking: secret,
      tool_calls: calls.map(({ id, name, args }, index) => ({ id, function: { index, name, arguments: args } })),
    },
    prompt_eval_count: 100,
    prompt_eval_cached_count: 40,
    eval_count: 30,
  }),
};

export const DIALECTS = { chat, responses, anthropic, gemini, ollama };

function only(object, ...known) {
  for (const key of Object.keys(object)) assert(known.includes(key), `no such field: ${key}`);
}

function checkFunctionTools(tools) {
  assert.notDeepEqual(tools, [], 'empty tools');
  for (const tool of tools ?? []) assert(tool.type === 'function' && tool.function.name && tool.function.parameters);
}

const isObject = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);
const stateOf = (issued, id) => (id ? issued.find(({ ids }) => ids.includes(id))?.secret : undefined);
const written = (name, args) => ({ name, arguments: typeof args === 'string' ? args : JSON.stringify(args) });
