import { hash } from 'node:crypto';

/** The start of a SHA-256. Stored markers hold these, so the recipe cannot change without a new marker version. */
export function digest(text: string, length: number, encoding: 'base64url' | 'hex' = 'base64url'): string {
  return hash('sha256', text, encoding).slice(0, length);
}
