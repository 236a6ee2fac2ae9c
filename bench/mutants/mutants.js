// Finds the small breaks that can be made in a source file, and rewrites the file so that each can be switched on.

import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { Language, Parser } from 'web-tree-sitter';

const OPERATORS = { '<': '<=', '<=': '<', '>': '>=', '>=': '>', '+': '-', '-': '+' };
const COMPARISONS = ['<', '<=', '>', '>=', '===', '!=='];
const METHODS = { every: 'some', some: 'every', min: 'max', max: 'min', find: 'findLast', findLast: 'find' };
const REMOVABLE = ['filter', 'slice', 'toSorted', 'trim', 'replace', 'replaceAll', 'toLowerCase'];
const FUNCTIONS = ['arrow_function', 'function_declaration', 'method_definition'];

/** Every mutant in these folders, in an order that the seed decides. An edit elsewhere does not move a mutant in it. */
export async function findMutants(folders, seed) {
  await Parser.init();
  const grammar = await Language.load('node_modules/@vscode/tree-sitter-wasm/wasm/tree-sitter-typescript.wasm');
  const parser = new Parser().setLanguage(grammar);
  const paths = folders.flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => `${folder}/${name}`),
  );
  const copies = new Map();
  const mutants = paths
    .filter((path) => path.endsWith('.ts'))
    .flatMap((path) =>
      nodesInFunctions(parser.parse(readFileSync(path, 'utf8')).rootNode).flatMap((node) =>
        mutationsOf(node).map((mutation) => {
          const key = [seed, path, node.text, mutation.change].join('\n');
          copies.set(key, (copies.get(key) ?? 0) + 1);
          const id = createHash('sha256')
            .update(`${key}\n${copies.get(key)}`)
            .digest('hex')
            .slice(0, 10);
          const { startIndex: start, endIndex: end, text } = node;
          return { id, path, line: node.startPosition.row + 1, start, end, text, ...mutation };
        }),
      ),
    );
  return mutants.sort((a, b) => a.id.localeCompare(b.id));
}

/** Code outside a function runs once, on import, so a mutant there could not be switched on for one test. */
const nodesInFunctions = (node, inside = false) => [
  ...(inside ? [node] : []),
  ...node.namedChildren.flatMap((child) => nodesInFunctions(child, inside || FUNCTIONS.includes(node.type))),
];

/** Each mutation calls one of the functions in runner.js. `parts` are the stretches of source that become its arguments. */
function mutationsOf(node) {
  const field = (parent, name) => parent?.childForFieldName(name);
  const span = (each) => [each.startIndex, each.endIndex];
  const operator = field(node, 'operator')?.text;
  const outer = node.parent.type === 'binary_expression' && field(node.parent, 'operator').text;
  const isCondition =
    field(node.parent, 'condition')?.id === node.id ||
    (node.type === 'binary_expression' && COMPARISONS.includes(operator));
  const forced = isCondition ? [true, false] : ({ '&&': [true], '||': [false] }[outer] ?? []);
  const found = forced.map((value) => ({ change: `always ${value}`, call: 'force', value, parts: [span(node)] }));

  if (node.type === 'binary_expression' && OPERATORS[operator]) {
    const parts = [span(field(node, 'left')), span(field(node, 'right'))];
    const value = [operator, OPERATORS[operator]];
    found.push({ change: value.join(' to '), call: 'operator', value, parts });
  }
  const callee = node.type === 'call_expression' ? field(node, 'function') : undefined;
  const method = field(callee, 'property')?.text;
  if ((Object.hasOwn(METHODS, method) || REMOVABLE.includes(method)) && !callee.text.includes('?.')) {
    const [open, close] = span(field(node, 'arguments'));
    const parts = [span(field(callee, 'object')), [open + 1, close - 1]];
    const change = METHODS[method] ? `${method} to ${METHODS[method]}` : `no ${method}`;
    found.push({ change, call: 'method', value: [method, METHODS[method]], parts });
  }
  return found;
}

/** The source from `from` to `to`, with a switch for each of the mutants in it. */
export function withSwitches(source, mutants, from = 0, to = source.length) {
  const inside = mutants.filter(({ start, end }) => start >= from && end <= to);
  const isForce = ({ call }) => Number(call === 'force');
  const [first, ...rest] = inside.sort((a, b) => a.start - b.start || b.end - a.end || isForce(b) - isForce(a));
  if (!first) return source.slice(from, to);
  const parts = first.parts.map(([start, end]) => withSwitches(source, rest, start, end));
  // The brackets are for the condition of an `if`, whose own are part of it.
  const call = `(globalThis.mutant.${first.call}('${first.id}', ${JSON.stringify(first.value)}, ${parts.join(', ')}))`;
  return source.slice(from, first.start) + call + withSwitches(source, rest, first.end, to);
}
