/** A `block` has no name of its own: a test case, a route handler or another callback outside any function. */
export type Kind = 'function' | 'method' | 'block' | 'class' | 'interface' | 'type' | 'module' | 'constant' | 'field';

export interface Definition {
  name: string;
  kind: Kind;
  /** Counted from 1, both included. Decorators belong to the definition, comments above it do not. */
  startLine: number;
  endLine: number;
  /** How many definitions enclose this one. */
  depth: number;
}

/** A definition, with what its users depend on. */
export interface Declaration extends Definition {
  /** The type that it is a member of. */
  owner?: string;
  /** Inside a function, where no other file can reach it. */
  local: boolean;
  /** Its text up to its body or value, and the line on which that ends. */
  signature: string;
  bodyLine: number;
}

export const isCallable = (kind?: Kind): boolean => kind === 'function' || kind === 'method' || kind === 'block';

/** What a function or a constant is called when it belongs to a type. */
export const AS_MEMBER: Partial<Record<Kind, Kind>> = { function: 'method', constant: 'field' };

export const hasMembers = (kind?: Kind): boolean => kind === 'class' || kind === 'interface' || kind === 'type';
