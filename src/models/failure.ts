import { asObject, type JsonObject } from './json.ts';

interface Facts {
  url: URL;
  /** The request's body, as it went out. */
  sent: JsonObject;
  /** What the transport threw, if no answer came. */
  network?: unknown;
  status?: number;
  headers?: Headers;
  /** The error in the answer, as JSON or as text. */
  error?: unknown;
}

/** A server that cannot parse its own model's tool call quotes the model, whose words we neither match nor repeat. */
const GARBLED_CALL = /tool_use_failed|(?:error parsing|failed to parse) tool call|tool call parsing failed/i;

/** One request that went wrong, in the same terms for every provider. */
export class Failure extends Error {
  readonly url: URL;
  readonly sent: JsonObject;
  readonly network: unknown;
  readonly headers: Headers;
  /** The status that the error stands for, which may not be the one it came with. 0 if no answer came. */
  readonly status: number;
  /** The server's own sentence. */
  readonly said: string;
  /** The whole error as text, codes and details included. */
  readonly text: string;

  constructor({ url, sent, network, status = 0, headers = new Headers(), error = '' }: Facts) {
    // The message is fixed, because the SDKs throw away an error that mentions a timeout.
    super('The model request failed.');
    const { code, message, detail } = asObject(error);
    this.url = url;
    this.sent = sent;
    this.network = network;
    this.headers = headers;

    // Validation errors repeat the request under `input`, and the code under review may hold any words.
    const text =
      typeof error === 'string' ? error : JSON.stringify(error, (key, value) => (key === 'input' ? null : value));
    const garbled = GARBLED_CALL.test(text);
    const claimed = status === 200 && Number(code) >= 400 && Number(code) < 600 && Number(code);
    this.status = garbled ? 500 : claimed || status;
    this.text = garbled ? 'the model wrote a tool call that the server could not parse' : text;
    this.said = (!garbled && [message, detail].find((each) => typeof each === 'string')) || this.text;
  }
}

export const isWebPage = (text: string): boolean => text.trimStart().startsWith('<');
