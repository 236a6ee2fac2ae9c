import { asObject } from './json.ts';

interface FailureFacts {
  url: URL;
  /** What the transport threw, if no whole answer came. */
  network?: unknown;
  /** The seconds of silence after which the request was given up. */
  silence?: number;
  status?: number;
  headers?: Headers;
  /** The error in the answer, as JSON or as text. */
  error?: unknown;
  /** The request's headers. */
  sentHeaders?: Headers;
}

/** A server that cannot parse its own model's tool call quotes the model, whose words we neither match nor repeat. */
const GARBLED_CALL = /tool_use_failed|(?:error parsing|failed to parse) tool call|tool call parsing failed/i;

/** An error in a stream comes after the status 200, so only its words say which status it stands for. */
const STATUS_BY_WORDS: [RegExp, number][] = [
  [/rate.?limit|throttling|too.many.requests/i, 429],
  [/overloaded|service.?unavailable/i, 503],
  [/invalid_request_error|validationException/, 400],
];

const CREDENTIAL_HEADER = /authorization|key|token/;

export const UNFINISHED_STREAM = 'the stream ended before the reply was complete';
export const UNPARSED_CALL = 'the model wrote a tool call that the server could not parse';

/** One request that went wrong, in the same terms for every provider. */
export class Failure extends Error {
  readonly url: URL;
  readonly network: unknown;
  readonly silence?: number;
  readonly headers: Headers;
  /** The status that the error stands for, which may not be the one it came with. 0 if no answer came. */
  readonly status: number;
  /** The server's own sentence. */
  readonly serverMessage: string;
  /** The whole error as text, codes and details included. */
  readonly text: string;
  /** The request's header lines that hold a key, or a token from a cloud's sign-in. */
  readonly credentials: string[];

  constructor({ url, network, silence, status = 0, headers = new Headers(), error = '', sentHeaders }: FailureFacts) {
    // The message is fixed, because the SDKs throw away an error that mentions a timeout.
    super('The model request failed.');
    const { code, message, detail } = asObject(error);
    this.url = url;
    this.network = network;
    this.silence = silence;
    this.headers = headers;
    this.credentials = [...(sentHeaders ?? [])]
      .filter(([name]) => CREDENTIAL_HEADER.test(name))
      .map((pair) => pair.join(':'));

    // Validation errors repeat the request under `input`, and the code under review may hold any words.
    const text =
      typeof error === 'string' ? error : JSON.stringify(error, (key, value) => (key === 'input' ? null : value));
    const garbled = GARBLED_CALL.test(text);
    this.status = garbled ? 500 : (status === 200 && statusWithin(Number(code), text)) || status;
    this.text = garbled ? UNPARSED_CALL : text;
    this.serverMessage = (!garbled && [message, detail].find((each) => typeof each === 'string')) || this.text;
  }
}

export const isWebPage = (text: string): boolean => text.trimStart().startsWith('<');

function statusWithin(code: number, text: string): number | undefined {
  if (code >= 400 && code < 600) return code;
  return isWebPage(text) ? undefined : STATUS_BY_WORDS.find(([words]) => words.test(text))?.[1];
}
