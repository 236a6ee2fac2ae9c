import Mustache from 'mustache';
import results from '../../prompts/results.md';
import tools from '../../prompts/tools.md';
import turns from '../../prompts/turns.md';

/** Fills in a template. No value can close the tags that mark it as data. */
export function fill(template: string, values: object = {}): string {
  const escapeTags = (value: unknown) => String(value).replace(/<(?=\s*\/?\s*(?:untrusted-data|guidance)\b)/gi, '&lt;');
  return Mustache.render(template, values, undefined, { escape: escapeTags }).trim();
}

/** The short text under `## name` in one of the prompt files. */
export function say(name: string, values?: object): string {
  const section = [tools, results, turns]
    .flatMap((file) => file.split(/^## /m))
    .find((each) => each.startsWith(`${name}\n`));
  if (!section) throw new Error(`No prompt has a section named ${name}`);
  return fill(section.slice(name.length), values);
}
