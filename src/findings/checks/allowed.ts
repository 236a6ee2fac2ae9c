import type { LineInFile } from '../../safety/credentials.ts';

const OURS = /secondlook:\s?allow\b/;
/** A line that holds only a comment. In a notebook, a quotation mark comes first. */
const COMMENT = /^\s*(?:"\s*)?(?:\/\/|\/\*|#|--|;|<!--|\{\/\*|%|'|\.\. )/;

/** The comments of gitleaks, TruffleHog, secretlint and detect-secrets. */
const SAME_LINE = /gitleaks:allow|trufflehog:ignore|secretlint-disable-line|pragma: ?allowlist[ -]secret/;
const NEXT_LINE = /secretlint-disable-next-line|pragma: ?allowlist[ -]nextline[ -]secret/;
const SECRETLINT_SWITCH = /secretlint-(?:dis|en)able(?!-)/;

/** Whether our own comment allows the line: at its end, or alone on the line above. */
export function isAllowed({ lines, index }: LineInFile): boolean {
  const above = lines[index - 1] ?? '';
  return OURS.test(lines[index] ?? '') || (OURS.test(above) && COMMENT.test(above));
}

/** Whether the comment of another secret scanner allows it. */
export function isAllowedByScanner({ lines, index }: LineInFile): boolean {
  if (SAME_LINE.test(lines[index] ?? '') || NEXT_LINE.test(lines[index - 1] ?? '')) return true;
  const lastSwitch = lines.slice(0, index + 1).findLast((line) => SECRETLINT_SWITCH.test(line));
  return lastSwitch?.includes('secretlint-disable') ?? false;
}
