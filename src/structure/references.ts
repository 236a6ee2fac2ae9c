import type { DiffLine } from '../core/diff.ts';
import { isComment } from './plain-outline.ts';
import { codeOf } from './source.ts';
import { isCompound } from './words.ts';

/** A name that a file's edits call or rely on. */
export interface Reference {
  name: string;
  /** The word before `.`, `->` or `::`, which is empty after a bracket. Absent if the name stands alone. */
  qualifier?: string;
  isCall: boolean;
  /** How much the edits depend on it. */
  weight: number;
  /** How often the added lines have it. */
  timesAdded: number;
}

type Mentioned = Pick<Reference, 'name' | 'qualifier' | 'isCall'>;

const NAME = /(?:(\w*)[?!]?(?:\.|->|::))?\b([A-Za-z_]\w{2,})(!?\()?/g;
const KEYWORD =
  /^(?:for|foreach|while|switch|catch|return|sizeof|defined|assert|function|func|elif|not|and|match|await|async|typeof|super|this|self|Self|Some|None|Err|NULL|TRUE|FALSE|True|False)$/;
/** A model knows these from the standard libraries. A project's own definition of one is seldom what a call means. */
const STANDARD =
  /^(?:(?:as|to|into|try|unwrap|is)_(?:ref|mut|deref|str|string|owned|path|iter|into|from|or|empty|some|none)|(?:with_)?context|new|from|into|default|clone|copy|len|get|set|add|items|keys|values|append|push|pop|insert|remove|clear|contains|iter|map|join|split|format|kind|file_name|[Cc]lose|String|Error|Result|Option|toString|equals|free|[mc]alloc|(?:str|mem)[a-z]{3,4}|[a-z]*printf|getenv|f(?:open|close))$/;
const IMPORT = /^\s*(?:import|from|use|using|package|#\s*include)\b/;
const LONGEST_LINE = 400;

/** A definition after a keyword, or a function as C and Java write it. Far cheaper than an outline, and less exact. */
const DEFINITION =
  /\b(?:def|fn|func|function|class|struct|enum|interface|trait|type|define) (?:\([^()\n]*\) )?(\w+)\b(?! \**\w+[,;)])|^(?:\w|[ \t]+p(?:ublic|rivate|rotected) )[\w <>[\],*]{0,100}?[ *](\w+)\(/gm;

export const namesDefinedIn = (code: string): Set<string> =>
  new Set(Array.from(code.matchAll(DEFINITION), ([, afterKeyword, inC]) => afterKeyword ?? inC ?? ''));

/** The names in the edited lines, the most important first. A call counts most, and more if the change adds or drops it. */
export function referencesIn(path: string, edits: DiffLine[]): Reference[] {
  const [added, deleted] = [namesIn(path, edits, 'added'), namesIn(path, edits, 'deleted')];
  const weigh = ({ name, isCall }: Mentioned) => {
    const [now, before] = [added.get(name)?.count ?? 0, deleted.get(name)?.count ?? 0];
    const novelty = before === 0 ? 2 : now === 0 ? 1.2 : 1;
    return (isCall ? 2 : 1) * novelty * (1 + Math.log2(Math.min(4, Math.max(now, before))) / 4);
  };
  return [...new Map([...deleted, ...added]).values()]
    .map(({ count, ...reference }) => ({
      ...reference,
      weight: weigh(reference),
      timesAdded: added.get(reference.name)?.count ?? 0,
    }))
    .sort((a, b) => b.weight - a.weight);
}

function namesIn(path: string, edits: DiffLine[], kind: DiffLine['kind']) {
  const lines = edits.filter((line) => line.kind === kind && line.text.length <= LONGEST_LINE).map(({ text }) => text);
  const code = codeOf(path, lines.filter((text) => !isComment(text) && !IMPORT.test(text)).join('\n'));
  const defined = namesDefinedIn(code);
  const names = new Map<string, Mentioned & { count: number }>();
  const add = (name: string, qualifier: string | undefined, isCall: boolean) => {
    // Any other word is most likely a local variable.
    const matters = isCall || /^[A-Z]/.test(name) || (qualifier !== undefined && isCompound(name));
    if (
      !matters ||
      defined.has(name) ||
      KEYWORD.test(name) ||
      (STANDARD.test(name) && !/^[A-Z]|^self$|^this$/.test(qualifier ?? ''))
    )
      return;
    const known = names.get(name);
    const best = known?.isCall || !isCall ? known : undefined;
    names.set(name, { name, qualifier, isCall, ...best, count: (known?.count ?? 0) + 1 });
  };
  for (const { 0: text, 1: qualifier, 2: name = '', 3: call, index } of code.matchAll(NAME)) {
    if (qualifier && qualifier.length > 2) add(qualifier, undefined, false);
    const chained = /^\w/.test(text) && /[.>:]/.test(code[index - 1] ?? '') && code[index - 2] !== ' ';
    add(name, qualifier ?? (chained ? '' : undefined), call !== undefined);
  }
  return names;
}
