import type { Node } from 'web-tree-sitter';
import type { Kind } from './types.ts';

export interface Grammar {
  /** A literal `import()`, so that the bundler gives each grammar a chunk of its own. */
  load: () => Promise<{ default: string }>;
  /** What each type of node defines. A function looks closer, and may find that it defines nothing. */
  nodes: Record<string, Rule>;
}

type Rule = Kind | ((node: Node) => Kind | undefined);

const forTypes = (rule: Rule, types: string) => Object.fromEntries(types.split(' ').map((type) => [type, rule]));

const holdsFunction = (node: Node) =>
  /function/.test((node.childForFieldName('value') ?? node.childForFieldName('right'))?.type ?? '');

const SCRIPT: Grammar['nodes'] = {
  ...forTypes('function', 'function_declaration generator_function_declaration function_signature'),
  ...forTypes('method', 'method_definition method_signature abstract_method_signature'),
  ...forTypes('class', 'class_declaration abstract_class_declaration class'),
  ...forTypes('type', 'type_alias_declaration enum_declaration'),
  ...forTypes('field', 'property_signature enum_assignment'),
  ...forTypes((node) => (holdsFunction(node) ? 'method' : 'field'), 'field_definition public_field_definition'),
  ...forTypes((node) => (holdsFunction(node) ? 'function' : undefined), 'pair assignment_expression'),
  ...forTypes('block', 'arrow_function function_expression'),
  variable_declarator: (node) => (holdsFunction(node) ? 'function' : 'constant'),
  interface_declaration: 'interface',
  internal_module: 'module',
};

export const GRAMMARS = {
  typescript: { load: () => import('@vscode/tree-sitter-wasm/wasm/tree-sitter-typescript.wasm'), nodes: SCRIPT },
  tsx: { load: () => import('@vscode/tree-sitter-wasm/wasm/tree-sitter-tsx.wasm'), nodes: SCRIPT },
  javascript: { load: () => import('@vscode/tree-sitter-wasm/wasm/tree-sitter-javascript.wasm'), nodes: SCRIPT },
  python: {
    load: () => import('@vscode/tree-sitter-wasm/wasm/tree-sitter-python.wasm'),
    nodes: {
      function_definition: 'function',
      class_definition: 'class',
      assignment: (node) => (node.firstChild?.type === 'identifier' ? 'constant' : undefined),
    },
  },
  go: {
    load: () => import('@vscode/tree-sitter-wasm/wasm/tree-sitter-go.wasm'),
    nodes: {
      ...forTypes('function', 'function_declaration method_declaration method_elem'),
      ...forTypes('constant', 'const_spec var_spec'),
      type_spec: (node) => (node.lastChild?.type === 'interface_type' ? 'interface' : 'type'),
      type_alias: 'type',
      field_declaration: 'field',
      func_literal: 'block',
    },
  },
  java: {
    load: () => import('@vscode/tree-sitter-wasm/wasm/tree-sitter-java.wasm'),
    nodes: {
      ...forTypes('method', 'method_declaration constructor_declaration compact_constructor_declaration'),
      ...forTypes('class', 'class_declaration record_declaration'),
      ...forTypes('interface', 'interface_declaration annotation_type_declaration'),
      ...forTypes('field', 'field_declaration constant_declaration enum_constant annotation_type_element_declaration'),
      enum_declaration: 'type',
      static_initializer: 'block',
    },
  },
  rust: {
    load: () => import('@vscode/tree-sitter-wasm/wasm/tree-sitter-rust.wasm'),
    nodes: {
      ...forTypes('function', 'function_item function_signature_item macro_definition'),
      ...forTypes('type', 'struct_item enum_item union_item type_item'),
      ...forTypes('constant', 'const_item static_item'),
      ...forTypes('field', 'field_declaration enum_variant'),
      impl_item: 'class',
      trait_item: 'interface',
      mod_item: (node) => (node.childForFieldName('body') ? 'module' : undefined),
    },
  },
  cpp: {
    load: () => import('@vscode/tree-sitter-wasm/wasm/tree-sitter-cpp.wasm'),
    nodes: {
      ...forTypes('function', 'function_definition preproc_function_def'),
      ...forTypes('type', 'type_definition alias_declaration'),
      ...forTypes('constant', 'preproc_def enumerator'),
      ...forTypes(
        (node) => (node.childForFieldName('body') ? 'type' : undefined),
        'struct_specifier union_specifier enum_specifier',
      ),
      ...forTypes(
        (node) =>
          /^[^=]*\w\s*\((?!\*)/.test(node.childForFieldName('declarator')?.text ?? '') ? 'function' : 'constant',
        'declaration field_declaration',
      ),
      class_specifier: (node) => (node.childForFieldName('body') ? 'class' : undefined),
      namespace_definition: 'module',
    },
  },
  csharp: {
    load: () => import('@vscode/tree-sitter-wasm/wasm/tree-sitter-c-sharp.wasm'),
    nodes: {
      ...forTypes('method', 'method_declaration constructor_declaration destructor_declaration'),
      ...forTypes('class', 'class_declaration struct_declaration record_declaration'),
      ...forTypes('type', 'enum_declaration delegate_declaration'),
      ...forTypes('field', 'property_declaration variable_declarator enum_member_declaration'),
      ...forTypes('block', 'operator_declaration indexer_declaration accessor_declaration lambda_expression'),
      local_function_statement: 'function',
      interface_declaration: 'interface',
      namespace_declaration: 'module',
    },
  },
  ruby: {
    load: () => import('@vscode/tree-sitter-wasm/wasm/tree-sitter-ruby.wasm'),
    nodes: {
      ...forTypes('function', 'method singleton_method'),
      class: 'class',
      module: 'module',
      assignment: (node) => (node.firstChild?.type === 'constant' ? 'constant' : undefined),
      do_block: 'block',
    },
  },
  php: {
    load: () => import('@vscode/tree-sitter-wasm/wasm/tree-sitter-php.wasm'),
    nodes: {
      ...forTypes('function', 'function_definition method_declaration'),
      ...forTypes('class', 'class_declaration trait_declaration'),
      ...forTypes('constant', 'const_element property_element enum_case'),
      interface_declaration: 'interface',
      enum_declaration: 'type',
      anonymous_function: 'block',
    },
  },
} satisfies Record<string, Grammar>;
