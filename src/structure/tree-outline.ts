import type { Node } from 'web-tree-sitter';
import type { Grammar } from './grammars.ts';
import { AS_MEMBER, type Declaration, hasMembers, isCallable, type Kind } from './types.ts';

/** Nodes that only add to the definition inside them: decorators, `export`, modifiers, a template's parameters. */
const WRAPPER =
  /^(?:decorated_definition|export_statement|template_declaration|(?:lexical|variable|const|property|field)_declaration)$/;
const QUALIFIED_NAME = /^(?:.*?(\w+)(?:\.prototype\.|::|\.))??\$?(operator\b.*|[~#]?[\p{L}_$][\p{L}\p{N}_$]*[?!=]?)$/u;

/** The definitions in a syntax tree, in the order of the text. */
export function treeOutline(root: Node, grammar: Grammar): Declaration[] {
  const found: Declaration[] = [];
  const open: { declaration: Declaration; end: number }[] = [];

  for (const node of root.descendantsOfType(Object.keys(grammar.nodes))) {
    while ((open.at(-1)?.end ?? Infinity) <= node.startIndex) open.pop();
    const parent = open.at(-1)?.declaration;
    const rule = grammar.nodes[node.type];
    const kind = typeof rule === 'function' ? rule(node) : rule;
    const declaration = kind && belongsIn(parent, kind) && node.isNamed && describe(node, kind, parent);
    if (!declaration) continue;
    found.push(declaration);
    open.push({ declaration, end: node.endIndex });
  }
  return found;
}

/** A function's variables and callbacks are part of its body, not of the outline. */
function belongsIn(parent: Declaration | undefined, kind: Kind): boolean {
  if (kind === 'block') return parent?.kind !== 'function' && parent?.kind !== 'method';
  return !isCallable(parent?.kind) || (kind !== 'constant' && kind !== 'field');
}

function describe(node: Node, kind: Kind, parent?: Declaration): Declaration | undefined {
  const whole = wrapped(node);
  const [startLine, endLine] = [whole.startPosition.row + 1, lastLine(whole)];
  if (kind === 'block' && startLine === endLine) return undefined;
  const [, qualifier, name] = kind === 'block' ? [undefined, undefined, captionOf(node)] : nameOf(node);
  if (!name) return undefined;

  const enclosing = hasMembers(parent?.kind) ? parent?.name : undefined;
  const owner = receiverOf(node) ?? (qualifier === 'exports' ? undefined : qualifier) ?? enclosing;
  const body = bodyOf(node);
  return {
    name,
    kind: (owner && AS_MEMBER[kind]) || kind,
    startLine,
    endLine,
    depth: parent ? parent.depth + 1 : 0,
    owner,
    local: isCallable(parent?.kind) || parent?.local === true,
    signature: whole.text.slice(0, body ? body.startIndex - whole.startIndex : undefined).trim(),
    bodyLine: body ? lastLine(body.previousSibling ?? node) : endLine,
  };
}

function wrapped(node: Node): Node {
  const { parent } = node;
  if (!parent || !WRAPPER.test(parent.type)) return node;
  const sharesIt = node.nextNamedSibling?.type === node.type || node.previousNamedSibling?.type === node.type;
  // In Go, `const ( … )` around one constant is still a list.
  return sharesIt || node.previousSibling?.type === '(' ? node : wrapped(parent);
}

/** A preprocessor line ends at the start of the next. */
const lastLine = ({ endPosition }: Node) => endPosition.row + (endPosition.column > 0 ? 1 : 0);

/** Follows C's nested declarators, and their like, down to the name. */
function nameOf(node: Node): (string | undefined)[] {
  const inner = field(node, 'declarator', 'name', 'left', 'key', 'property') ?? unlabelledName(node);
  if (!inner) return [];
  if (inner.type.endsWith('declarator')) return nameOf(inner);
  return QUALIFIED_NAME.exec(inner.text.slice(0, 200).replace(/<.*>/s, '')) ?? [];
}

function unlabelledName(node: Node): Node | null {
  if (node.type === 'impl_item') return node.childForFieldName('type');
  return /_(?:declarator|element)$/.test(node.type) ? node.firstNamedChild : null;
}

/** The start of the statement that a callback is part of, such as `it('adds')`. */
function captionOf(node: Node): string {
  const call = /^arguments?$/.test(node.parent?.type ?? '') ? node.parent?.parent : node.parent;
  const text = (/body|list|program/.test(call?.type ?? '') ? node : (call ?? node)).text;
  return text.slice(0, 80).replace(/\s*(?:,\s*(?:async\b|function\b|\(|$)|\bdo\b|\{$|\n).*/ms, '');
}

const receiverOf = (node: Node) => node.childForFieldName('receiver')?.text.match(/(\w+)(?:\[.*\])?\)$/)?.[1];

function bodyOf(node: Node): Node | undefined {
  const value = field(node, 'body', 'value', 'right', 'default_value');
  if (value) return (/function/.test(value.type) && value.childForFieldName('body')) || value;
  const inner = field(node, 'declarator', ...(node.type === 'type_spec' ? ['type'] : []));
  if (inner?.type === 'struct_type') return inner.lastChild ?? undefined;
  return inner?.type === 'interface_type' ? (inner.child(1) ?? undefined) : inner && field(inner, 'value');
}

function field(node: Node, ...names: string[]): Node | undefined {
  for (const name of names) {
    const child = node.childForFieldName(name);
    if (child) return child;
  }
  return undefined;
}
