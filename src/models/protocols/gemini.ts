import type { Content, GenerateContentResponse, Part } from '@google/genai';
import { asObject, asObjects, type JsonObject } from '../json.ts';
import type { Message, Reply } from '../model.ts';
import { toolCalls } from '../turns.ts';
import { geminiClient } from './gemini-client.ts';
import { type AdapterReply, type AdapterRequest, type Protocol, thinkingBudget } from './protocol.ts';

/** What Google accepts in place of the signature of a call that the model did not make in this form. */
const UNSIGNED = 'skip_thought_signature_validator';

/** Gemini's generateContent, on the Gemini API or on Vertex AI. */
export const connect: Protocol = async (endpoint, fetchFor) => {
  const generate = await geminiClient(endpoint, fetchFor({ isFinal, hasTrailingEvents: true }));
  return {
    encode({ system, messages, tools, maxOutputTokens }) {
      const functionDeclarations = tools.map(({ parameters, ...tool }) => ({
        ...tool,
        parametersJsonSchema: parameters,
      }));
      return {
        contents: messages.map((message, index) => encode(message, messages[index - 1])),
        systemInstruction: system || undefined,
        tools: tools.length > 0 ? [{ functionDeclarations }] : undefined,
        maxOutputTokens,
      };
    },
    reasoningForms: (request) => thinkingConfigs(request, endpoint.model).map((thinkingConfig) => ({ thinkingConfig })),
    async send({ contents, ...fields }, abortSignal) {
      // With automatic continuation, the SDK sends further billed requests that no budget sees.
      const config = {
        ...fields,
        automaticContinuation: false,
        automaticFunctionCalling: { disable: true },
        abortSignal,
      };
      const chunks: GenerateContentResponse[] = [];
      const stream = await generate({ model: endpoint.model, contents: contents as Content[], config });
      for await (const chunk of stream) chunks.push(chunk);
      return decode(chunks);
    },
  };
};

function isFinal({ candidates, promptFeedback }: JsonObject): boolean {
  return Boolean(asObjects(candidates)[0]?.finishReason ?? asObject(promptFeedback).blockReason);
}

/** Gemini 2 takes a budget. Later models take a level, and not all of them can stop thinking. */
function thinkingConfigs(request: AdapterRequest, model: string): JsonObject[] {
  const budget = { thinkingBudget: thinkingBudget(request) };
  if (/gemini-2/.test(model)) return [budget];
  if (request.reasoning === 'off') return [{ thinkingLevel: 'MINIMAL' }, { thinkingLevel: 'LOW' }, budget];
  return [{ thinkingLevel: request.reasoning.toUpperCase() }, budget];
}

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

function decode(chunks: GenerateContentResponse[]): AdapterReply {
  const candidates = chunks.flatMap((chunk) => chunk.candidates?.[0] ?? []);
  const parts = joinTexts(candidates.flatMap(({ content }) => content?.parts ?? []));
  const usage = chunks.findLast((chunk) => chunk.usageMetadata?.promptTokenCount)?.usageMetadata;
  const blockReason = chunks.find((chunk) => chunk.promptFeedback?.blockReason)?.promptFeedback?.blockReason;
  const finishReason = candidates.findLast((candidate) => candidate.finishReason)?.finishReason;
  const stop = blockReason ? 'blocked' : stopOf(finishReason);
  // A signature stands for the turn's thinking, which the server then counts as input.
  const tokens = parts.some((part) => part.thoughtSignature) && usage?.thoughtsTokenCount;
  return {
    text: parts.map((part) => (part.thought ? '' : (part.text ?? ''))).join(''),
    calls: toolCalls(parts.flatMap((part) => part.functionCall ?? [])),
    stop,
    ...(stop === 'blocked' && { blockedBy: blockReason ?? finishReason }),
    usage: {
      inputTokens: (usage?.promptTokenCount ?? 0) + (usage?.toolUsePromptTokenCount ?? 0),
      cachedTokens: usage?.cachedContentTokenCount ?? 0,
      outputTokens: (usage?.candidatesTokenCount ?? 0) + (usage?.thoughtsTokenCount ?? 0),
    },
    native: parts,
    ...(tokens && { keptReasoning: { tokens, nativeWithout: withoutThoughts(parts) } }),
    model: chunks.find((chunk) => chunk.modelVersion)?.modelVersion,
  };
}

/** Joins the pieces of a streamed text. A part with a signature must go back as it came. */
function joinTexts(pieces: Part[]): Part[] {
  const isPlain = (part: Part) => part.text !== undefined && !part.thoughtSignature;
  const parts: Part[] = [];
  for (const piece of pieces) {
    const last = parts.at(-1);
    if (last && isPlain(last) && isPlain(piece) && last.thought === piece.thought) last.text += piece.text ?? '';
    else if (piece.text !== '' || piece.thoughtSignature) parts.push({ ...piece });
  }
  return parts;
}

function withoutThoughts(parts: Part[]): Part[] {
  return parts
    .filter((part) => !part.thought && part.text !== '')
    .map((part) => ({ ...part, thoughtSignature: part.functionCall && part.thoughtSignature && UNSIGNED }));
}

/** The list of reasons is open, and nearly all that Google adds to it are filters. */
function stopOf(reason = 'STOP'): Reply['stop'] {
  if (reason === 'STOP' || reason === 'FINISH_REASON_UNSPECIFIED') return 'done';
  if (reason === 'MAX_TOKENS' || reason === 'CONTINUATION') return 'length';
  return /MALFORMED|TOOL_CALL|SIGNATURE|^OTHER$/.test(reason) ? 'malformed' : 'blocked';
}
