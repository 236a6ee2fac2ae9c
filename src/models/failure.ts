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

/** One request that went wrong, in the same terms for every provider. */
export class Failure extends Error {
  readonly url: URL;
  readonly sent: JsonObject;
  readonly network: unknown;
  readonly headers: Headers;
  /** The HTTP status; for an error inside a 200, the status that the error claims, if it does. */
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
    this.status = status === 200 && Number(code) >= 400 && Number(code) < 600 ? Number(code) : status;
    this.text = typeof error === 'string' ? error : JSON.stringify(error);
    this.said = [message, detail].find((each) => typeof each === 'string') ?? this.text;
  }
}
