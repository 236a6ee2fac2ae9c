import type { Content, GenerateContentResponse, Part } from '@google/genai';
import { asObject } from '../json.ts';
import type { Message, Reply } from '../model.ts';
import { toolCalls } from '../turns.ts';
import { geminiClient } from './gemini-client.ts';
import type { Protocol, Turn } from './protocol.ts';

/** Google's stand-in for the signature of a call that the model did not make in this form. */
const UNSIGNED = 'skip_thought_signature_validator';

/** Gemini's generateContent, on the Gemini API or on Vertex AI. */
export const connect: Protocol = async (endpoint, wire) => {
  const generate = await geminiClient(endpoint, wire);
  return async ({ system, messages, tools, maxOutputTokens, signal }) => {
    const functionDeclarations = tools.map(({ parameters, ...tool }) => ({
      ...tool,
      parametersJsonSchema: parameters,
    }));
    const response = await generate({
      model: endpoint.model,
      contents: messages.map((message, index) => encode(message, messages[index - 1])),
      config: {
        systemInstruction: system || undefined,
        tools: tools.length > 0 ? [{ functionDeclarations }] : undefined,
        maxOutputTokens,
        // Or the SDK sends further billed requests that no budget sees.
        automaticContinuation: false,
        abortSignal: signal,
      },
    });
    return decode(response);
  };
};

function encode(message: Message, previous: Message | undefined): Content {
  if (message.role === 'user') return { role: 'user', parts: [{ text: message.text }] };
  if (message.role === 'assistant') return { role: 'model', parts: partsOf(message.reply) };

  // An id that we made up means nothing to the server.
  const ids = previous?.role === 'assistant' ? partsOf(previous.reply).map((part) => part.functionCall?.id) : [];
  const parts = message.results.map(({ call: { id, name }, text }) => ({
    functionResponse: { id: ids.includes(id) ? id : undefined, name, response: { output: text } },
  }));
  return { role: 'user', parts };
}

function partsOf({ text, calls, native }: Reply): Part[] {
  if (Array.isArray(native)) return native;
  const parts = calls.map(({ name, args }, index) => ({
    functionCall: { name, args: asObject(args) },
    thoughtSignature: index === 0 ? UNSIGNED : undefined,
  }));
  return text ? [{ text }, ...parts] : parts;
}

function decode({ candidates, promptFeedback, usageMetadata: usage, modelVersion }: GenerateContentResponse): Turn {
  const [candidate] = candidates ?? [];
  const parts = candidate?.content?.parts ?? [];
  return {
    text: parts.map((part) => (part.thought ? '' : (part.text ?? ''))).join(''),
    calls: toolCalls(parts.flatMap((part) => part.functionCall ?? [])),
    stop: promptFeedback?.blockReason ? 'blocked' : stopOf(candidate?.finishReason),
    usage: {
      inputTokens: (usage?.promptTokenCount ?? 0) + (usage?.toolUsePromptTokenCount ?? 0),
      cachedTokens: usage?.cachedContentTokenCount ?? 0,
      outputTokens: (usage?.candidatesTokenCount ?? 0) + (usage?.thoughtsTokenCount ?? 0),
    },
    native: parts,
    model: modelVersion,
  };
}

/** The list of reasons is open, and nearly all that Google adds to it are filters. */
function stopOf(reason = 'STOP'): Reply['stop'] {
  if (reason === 'STOP' || reason === 'FINISH_REASON_UNSPECIFIED') return 'done';
  if (reason === 'MAX_TOKENS' || reason === 'CONTINUATION') return 'length';
  return /MALFORMED|TOOL_CALL|SIGNATURE|^OTHER$/.test(reason) ? 'malformed' : 'blocked';
}
