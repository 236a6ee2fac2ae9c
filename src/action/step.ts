import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { error, info, notice, setFailed, setOutput, warning } from '@actions/core';
import type { Finding, Severity } from '../core/finding.ts';
import { blockers, emptyReport, isIncomplete, openFindings, type Report } from '../core/report.ts';
import { renderJson } from '../report/json.ts';
import { labelOf, locationOf, verdictLine } from '../report/parts.ts';
import { renderSarif } from '../report/sarif.ts';
import type { Secrets } from '../safety/secrets.ts';
import { clip, oneLine, printable } from '../safety/text.ts';
import { plural } from '../util/plural.ts';
import { writeJobSummary } from './job-summary.ts';

const LEVELS = { critical: error, high: error, medium: warning, low: notice };
const ANNOTATION_LENGTH = 4000;

/** All that the workflow step shows: its log, annotations, outputs, job summary and exit code. */
export class Step {
  readonly #env: NodeJS.ProcessEnv;
  readonly #secrets: Secrets;

  constructor(env: NodeJS.ProcessEnv, secrets: Secrets) {
    this.#env = env;
    this.#secrets = secrets;
  }

  readonly log = (line: string): void => info(this.#safe(line));

  skip(reason: string, options = { notice: false }): void {
    (options.notice ? notice : info)(this.#safe(reason));
    this.#record(emptyReport('skipped', this.#secrets.mask(reason)));
  }

  fail(reason: string): void {
    setFailed(this.#safe(reason));
    this.#record(emptyReport('failed', this.#secrets.mask(reason)));
  }

  finish(report: Report, failOn: Severity | undefined): void {
    const { unpublished, url } = report;
    const open = openFindings(report);
    this.#record(report);

    // These come before the findings: the runner shows only the first ten annotations of each level.
    for (const reason of failures(report, failOn)) setFailed(this.#safe(reason));
    if (unpublished?.readOnly) {
      warning(this.#safe(`The findings are in the annotations and the job summary. ${unpublished.reason}`));
    }
    for (const text of report.warnings) warning(this.#safe(text));

    for (const finding of open) {
      if (unpublished && !finding.url) this.#annotate(finding);
      else this.log(oneLine(`${labelOf(finding)} · ${locationOf(finding)} · ${finding.title}`));
    }
    this.log(report.outcome === 'skipped' ? report.summary : verdictLine(report));
    if (url) this.log(`Review: ${url}`);
  }

  /** Later steps can rely on the outputs and the report files, even when no review ran. */
  #record(report: Report): void {
    const folder = mkdtempSync(join(this.#env.RUNNER_TEMP ?? tmpdir(), 'secondlook-report-'));
    const [json, sarif] = [join(folder, 'report.json'), join(folder, 'report.sarif')];
    writeFileSync(json, renderJson(report));
    writeFileSync(sarif, renderSarif(report));
    setOutput('outcome', report.outcome);
    setOutput('findings-count', openFindings(report).length);
    setOutput('review-url', report.url ?? '');
    setOutput('report-path', json);
    setOutput('sarif-path', sarif);
    if (this.#env.GITHUB_STEP_SUMMARY) writeJobSummary(this.#env.GITHUB_STEP_SUMMARY, report);
  }

  #annotate({ severity, title, body, path, side, startLine, line }: Finding): void {
    // An annotation is shown on the new file, where a deleted line does not exist.
    const lines = side === 'RIGHT' && { startLine, endLine: line };
    const place = { title: this.#safe(title), file: printable(path), ...lines };
    LEVELS[severity](clip(this.#safe(body), ANNOTATION_LENGTH), place);
  }

  #safe(text: string): string {
    return printable(this.#secrets.mask(text));
  }
}

function* failures(report: Report, failOn: Severity | undefined): Generator<string> {
  const { files, unpublished } = report;
  if (unpublished && !unpublished.readOnly) yield `The review could not be posted. ${unpublished.reason}`;
  if (isIncomplete(report)) yield `${verdictLine(report)} ${files.find(({ unreviewed }) => unreviewed)?.reason}`;
  const { length } = blockers(report, failOn);
  if (length > 0) yield `${plural(length, 'open finding')} at or above fail-on: ${failOn}.`;
}
