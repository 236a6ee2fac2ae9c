import type { Node } from 'web-tree-sitter';
import { languageOf } from './languages.ts';
import { readTree } from './parser.ts';

/** Whether `after` has a syntax error that `before` lacks. False whenever that cannot be told. */
export async function addsSyntaxError(path: string, before: string, after: string): Promise<boolean> {
  const grammar = languageOf(path)?.grammar;
  if (!grammar || before === after) return false;
  const broken = (root: Node) => root.hasError;
  return (await readTree(grammar, after, broken)) === true && (await readTree(grammar, before, broken)) === false;
}
