import type { DiffLine, Hunk } from '../core/diff.ts';
import { LIMITS } from '../core/limits.ts';
import { clip } from '../safety/text.ts';
import type { Passage } from './lines.ts';

const MARKS = { context: ' ', added: '+', deleted: '-' };

/** Each line after its number, so that the model never has to count. Deleted lines have their old numbers. */
export function numberHunks(hunks: Hunk[]): string {
  return hunks.flatMap(({ heading, lines }) => [`@@ ${heading}`.trim(), ...lines.map(numberLine)]).join('\n');
}

export function numberLine(line: DiffLine): string {
  return `${line.kind === 'deleted' ? line.old : line.new} ${MARKS[line.kind]}${clip(line.text, LIMITS.lineLength)}`;
}

export function numberPassage({ firstLine, lines }: Passage, width: number = LIMITS.lineLength): string[] {
  return lines.map((text, index) => `${firstLine + index}  ${clip(text, width)}`);
}
