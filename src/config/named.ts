import { type Options, parseOptions } from './options.ts';

/** The options among the fields of an object, which spells them in camel case. A list becomes one value a line. */
export function parseNamedOptions(fields: object, env: NodeJS.ProcessEnv, spell = camel): Options {
  const values = new Map(Object.entries(fields));
  return parseOptions((name) => [values.get(camel(name))].flat().join('\n'), env, spell);
}

const camel = (name: string): string => name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
