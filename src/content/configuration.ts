import type { FileDiff } from '../core/diff.ts';
import { linesOf } from '../diff/lines.ts';
import { lengthOf } from './data-lines.ts';
import { isFixture, isRecordFormat } from './names.ts';

const KNOWN_FILE = /(?:^|\/)(?:\.|[^/]*(?:pom\.xml|package\.json|compose|pipeline|-ci\.|playbook))/;
const KNOWN_KEY =
  /^[ -]{0,80}"?(?:apiVersion|containers|tasks|steps|script|run|become|Effect|Resources|operationId|openapi|expr)"?:/;
const KNOWN_TAG = /^\s{0,80}<(?:bean|select|changeSet|Target|intercept-url|ItemGroup)[ >]/;

const LIKELY_PATH =
  /(?<![a-z])(?:conf(?:ig\w*)?|(?:app)?settings|deploy\w*|infra\w*|helm|values|ansible|cloudbuild|k8s|ci|rules|alerts|polic(?:y|ies)|permissions|roles|rbac|acls?|security|routes|flags|schemas?|migrations?|changelog|swagger|layout|styles)(?![a-z])/i;
const LIKELY_KEY =
  /^[ -]{0,80}"?(?:\$ref|\$schema|command|cmds?|args|shell|env|permissions?|roles|allow|deny|timeout|replicas)"?:/;
/** People do not write more characters of configuration than this in one change. */
const LONGEST_LIKELY = 200_000;

/** Whether JSON, YAML or XML says what runs or who may do what. It is then no data, however much it repeats itself. */
export function isConfiguration({ path, hunks }: FileDiff): boolean {
  if (!isRecordFormat(path) || isFixture(path)) return false;
  const lines = linesOf(hunks).map(({ text }) => text);
  if (KNOWN_FILE.test(path) || lines.some((line) => KNOWN_KEY.test(line) || KNOWN_TAG.test(line))) return true;
  return lengthOf(lines) <= LONGEST_LIKELY && (LIKELY_PATH.test(path) || lines.some((line) => LIKELY_KEY.test(line)));
}
