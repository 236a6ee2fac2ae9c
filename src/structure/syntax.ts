import type { Node } from 'web-tree-sitter';
import { splitLines } from '../util/decode.ts';
import { languageOf } from './languages.ts';
import { readTree } from './parser.ts';
import { isBalanced } from './plain-outline.ts';
import { codeOf } from './source.ts';

const BRACKETED_DATA = /\.(?:json[c5]?|s?css|less|toml|tf|hcl|gradle|proto|graphql|sql|nix)$/;

/** Whether `after` has a syntax error that `before` lacks. With no syntax tree, only brackets are checked. */
export async function addsSyntaxError(path: string, before: string, after: string): Promise<boolean> {
  const { grammar, family } = languageOf(path) ?? {};
  if (before === after) return false;
  const unbalances = () => isBalanced(codeOf(path, before)) && !isBalanced(codeOf(path, after));
  if (!grammar) return (family !== undefined || BRACKETED_DATA.test(path)) && unbalances();
  const errorsIn = (text: string) =>
    readTree(grammar, text, (root) => [...parseErrors(root), ...(family === 'python' ? misindented(root, text) : [])]);

  const errors = await errorsIn(after);
  if (errors?.length === 0) return false;
  const oldErrors = errors && (await errorsIn(before));
  if (!errors || !oldErrors) return unbalances();
  if (oldErrors.length === 0) return true;

  // The grammar does not follow this file (C's macros, newer syntax), and any edit can shift how it recovers.
  if (unbalances()) return true;
  const [old, current] = editedRows(splitLines(before), splitLines(after));
  return errors.length > oldErrors.length && errors.some(touches(current)) && !oldErrors.some(touches(old));
}

/** The first and the last row, counted from 0. */
type RowRange = [number, number];

function parseErrors(root: Node): RowRange[] {
  const found: RowRange[] = [];
  const toVisit = root.hasError ? [root] : [];
  for (const node of toVisit) {
    const inner = node.isError ? [] : node.children.filter((child) => child.hasError);
    if (inner.length === 0) found.push(rowsOf(node));
    toVisit.push(...inner);
  }
  return found;
}

/** Python's grammar accepts empty blocks and ones whose lines are indented differently. Python does not. */
function misindented(root: Node, text: string): RowRange[] {
  const lines = text.split('\n');
  const indentOf = ({ startPosition: { row, column } }: Node) =>
    /^[ \t]*$/.exec(lines[row]?.slice(0, column) ?? '')?.[0];
  const misaligned = (nodes: Node[], indent?: string) => nodes.filter((node) => (indentOf(node) ?? indent) !== indent);
  const statements = (block: Node) => block.namedChildren.filter((node) => !node.isExtra);

  const inBlocks = root.descendantsOfType('block').flatMap((block) => {
    const [first, ...rest] = statements(block);
    return first ? misaligned(rest, indentOf(first)) : [block];
  });
  const clauses = root
    .descendantsOfType(['elif_clause', 'else_clause', 'except_clause', 'finally_clause', 'decorated_definition'])
    .flatMap((node) =>
      node.type.endsWith('clause')
        ? misaligned([node], indentOf(node.parent ?? node))
        : misaligned(statements(node), indentOf(node)),
    );
  return [...misaligned(statements(root), ''), ...inBlocks, ...clauses].map(rowsOf);
}

/** The rows that differ in each version, with one more on either side. */
function editedRows(before: string[], after: string[]): [RowRange, RowRange] {
  const most = Math.min(before.length, after.length);
  let [same, sameAtEnd] = [0, 0];
  while (same < most && before[same] === after[same]) same++;
  while (same + sameAtEnd < most && before.at(-1 - sameAtEnd) === after.at(-1 - sameAtEnd)) sameAtEnd++;
  return [
    [same - 1, before.length - sameAtEnd],
    [same - 1, after.length - sameAtEnd],
  ];
}

const rowsOf = (node: Node): RowRange => [node.startPosition.row, node.endPosition.row];

const touches = (edit: RowRange) => (error: RowRange) => error[0] <= edit[1] && edit[0] <= error[1];
