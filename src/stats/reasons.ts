import { withoutQuotes } from '../forges/shared/replies.ts';
import { clip, oneLine } from '../safety/text.ts';

/** Reasons that use mostly the same words. */
export interface ReasonGroup {
  /** The first of them. */
  text: string;
  count: number;
  /** The findings that they were given for. */
  urls: string[];
}

const MOST_GROUPS = 10;
const TEXT_LENGTH = 300;
/** Two reasons are the same when they share this part of all their words. */
const SHARED_WORDS = 0.6;
/** These only turn a finding down, or stand in any sentence, so they say nothing of the reason. */
const EMPTY_WORDS = new Set(
  `a an are as because bug by deliberate design dismiss false fix here intended intentional is issue it it's no not of on
  positive purpose since that the this to we won't wontfix`.split(/\s+/),
);

/** The reasons that were given most often, most often first. */
export function commonReasons(reasons: { text: string; url?: string }[]): ReasonGroup[] {
  const groups: (ReasonGroup & { words: Set<string> })[] = [];
  for (const reason of reasons) {
    const text = clip(oneLine(withoutQuotes(reason.text)), TEXT_LENGTH);
    const words = wordsOf(text);
    let group = groups.find((other) => sharedPart(words, other.words) >= SHARED_WORDS);
    if (!group) {
      group = { text, count: 0, urls: [], words };
      groups.push(group);
    }
    group.count++;
    if (reason.url) group.urls.push(reason.url);
  }
  const mostOften = groups.sort((a, b) => b.count - a.count).slice(0, MOST_GROUPS);
  return mostOften.map(({ text, count, urls }) => ({ text, count, urls }));
}

/** A bare "won't fix" keeps its words, so that it is grouped with its like. */
function wordsOf(text: string): Set<string> {
  const words = text
    .toLowerCase()
    .replaceAll('’', "'")
    .match(/[\p{L}\p{N}']+/gu) ?? [text];
  const telling = words.filter((word) => !EMPTY_WORDS.has(word));
  return new Set(telling.length > 0 ? telling : words);
}

function sharedPart(a: Set<string>, b: Set<string>): number {
  const shared = [...a].filter((word) => b.has(word)).length;
  return shared / (a.size + b.size - shared);
}
