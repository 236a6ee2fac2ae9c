import { isUtf8 } from 'node:buffer';

/** Git judges a file by this many bytes. */
const BYTES_INSPECTED = 8000;

/** Characters of UTF-8 beyond ASCII, in a string that has one character for each byte. */
export const UTF8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;

/** UTF-8 or UTF-16, with or without a byte-order mark. Lines that are neither are read in the `fallback` encoding. */
export function decodeText(bytes: Uint8Array, fallback = 'windows-1252'): string {
  const encoding = utf16Of(bytes) ?? (isUtf8(bytes) ? 'utf-8' : undefined);
  if (encoding) return new TextDecoder(encoding).decode(bytes);
  // Line by line, so that a line reads the same in a file, a diff and a search, whatever is around it.
  return Buffer.from(bytes)
    .toString('latin1')
    .replace(/^\xef\xbb\xbf/, '')
    .replace(/[\x80-\xff][^\n]*/g, (rest) => decodeLine(Buffer.from(rest, 'latin1'), fallback));
}

/** Git's rule, a NUL near the start, except that UTF-16 is text. */
export function isBinary(bytes: Uint8Array): boolean {
  const start = bytes.subarray(0, BYTES_INSPECTED);
  return utf16Of(start) ? decodeText(start).includes('\0') : start.includes(0);
}

/** Counts lines as git does, by LF alone, and drops the CR of a CRLF. */
export function splitLines(text: string): string[] {
  const lines = text.split(/\r?\n/);
  if (lines.at(-1) === '') lines.pop();
  return lines;
}

export function utf16Of(bytes: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  // Stray bytes can look like a mark, but real UTF-16 has a NUL in every space and line break.
  if (!bytes.subarray(0, BYTES_INSPECTED).includes(0)) return undefined;
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // With no mark, the sign is a start of ASCII text in which every other byte is NUL.
  const start = bytes.subarray(0, 16);
  const asciiAt = (parity: number) =>
    start.length >= 8 && start.every((byte, index) => (index % 2 === parity ? byte >= 9 && byte < 127 : byte === 0));
  if (asciiAt(0)) return 'utf-16le';
  return asciiAt(1) ? 'utf-16be' : undefined;
}

function decodeLine(bytes: Buffer, fallback: string): string {
  if (isUtf8(bytes)) return new TextDecoder().decode(bytes);
  if (fallback === 'utf-8') {
    // Stray bytes in UTF-8 were most likely pasted from Windows.
    const pieces = bytes.toString('latin1').match(new RegExp(`${UTF8_SEQUENCE.source}|[\\0-\\x7f]+|.`, 'g')) ?? [];
    return pieces.map((piece) => decodeLine(Buffer.from(piece, 'latin1'), 'windows-1252')).join('');
  }
  // Unless it streams, Node 20 reads Windows-1252 as Latin-1, which has no curly quotes and no euro sign.
  const decoder = new TextDecoder(fallback);
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}
