import { ZERO_WIDTH_SPACE } from './text.ts';

/**
 * What GitHub or GitLab acts on in ordinary text. Each pattern ends where a zero-width space must go. A backslash would
 * not do, because both look for references after the Markdown is rendered.
 */
const REFERENCE_STARTS = [
  // Quick actions, and the commands of other bots.
  /^[^\S\n]*(?=\/\p{L})/u,
  // People, teams and email addresses.
  /@(?!\s)/,
  // Issues, merge requests, snippets and epics, with or without a project before them.
  /[#!$&](?=0*[1-9])/,
  // Labels and milestones.
  /[~%](?![.,;:)]{0,3}(?:\s|$))/,
  // GH-1, and the keys of trackers such as Jira. The names of common standards are left whole.
  /(?:[Gg][Hh]|\b(?!(?:UTF|UCS|SHA|AES|ISO|RFC|CRC|IEEE)-)[A-Z][A-Z\d_]{1,30})-(?=\d)|GHSA(?=-)/,
  // Commit hashes, which have seven digits or more.
  /[\dA-Fa-f]{6}(?=[\dA-Fa-f])/,
  // GitLab's group/project>, *iteration:1, [vulnerability:1], [[wiki page]], [TOC] and {+ inline diff +}.
  /(?<=\/[\w.-]{0,255})[\w.-](?=>)/,
  /iteration(?=:\S)/,
  /\[(?=\[|\w{1,30}:|[Tt][Oo][Cc]\])|[[{](?=[+-])/,
  // Addresses, and emoji such as :x:.
  /:(?=\/\/|[\w+-]{1,60}:)|[Ww]{3}(?=\.)/,
].map((pattern) => new RegExp(pattern, `${pattern.flags}gm`));

/** Addresses and commit hashes, which a reader may want to copy. As code they stay whole, and are not linked. */
export const COPYABLE =
  /((?:\b[a-z][a-z\d+]{0,20}:\/\/|\bwww\.)[!#-;=?-~]*[\w/#=&-]|(?<![\w-])(?=\d{0,63}[a-f])(?=[a-f]{0,63}\d)[\da-f]{7,64}(?![\w-]))/i;

/** A line that GitLab could run as a quick action, such as `/merge`. */
export const QUICK_ACTION = /^\/[\p{L}\w-]+(?!\S)/mu;

/** The text looks the same, but mentions nobody, links to nothing and starts no quick action. */
export const breakReferences = (text: string): string =>
  REFERENCE_STARTS.reduce((broken, start) => broken.replace(start, `$&${ZERO_WIDTH_SPACE}`), text);
