/** Code runs at about four bytes a token. Three leaves room for the tokenizers that do worse. */
export const BYTES_PER_TOKEN = 3;

/** A cautious estimate for any model, with the value as it goes over the wire. */
export const tokensIn = (value: unknown): number =>
  Math.ceil(Buffer.byteLength(JSON.stringify(value)) / BYTES_PER_TOKEN);

/** The part of a context window that is kept for the reply. */
export const replyRoom = (window: number): number => Math.min(16_384, Math.floor(window / 4));
