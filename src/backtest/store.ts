import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { JsonReport } from '../api.ts';
import type { Run } from '../pipeline/run.ts';
import { digest } from '../util/digest.ts';
import { isRecord, parseJson } from '../util/json.ts';
import { VERSION } from '../version.ts';

/** The finished reviews of one model and set-up, so that a backtest that was stopped does not pay for them again. */
export class ReportStore {
  readonly folder: string;

  constructor(gitDir: string, { model, options, settings }: Run) {
    const { baseUrl, effort, reasoning, contextWindow, maxTurns, maxOutputTokens } = options;
    const setup = [VERSION, model.name, baseUrl, effort, reasoning, contextWindow, maxTurns, maxOutputTokens];
    this.folder = join(gitDir, 'secondlook', 'backtest', digest(JSON.stringify([...setup, settings?.text]), 16, 'hex'));
  }

  /** Nothing if the commit has no report, or the report is damaged. */
  load(commit: string): JsonReport | undefined {
    try {
      const report = parseJson(readFileSync(this.#fileOf(commit), 'utf8'));
      return isReport(report) ? report : undefined;
    } catch {
      return undefined;
    }
  }

  save(commit: string, report: JsonReport): void {
    const file = this.#fileOf(commit);
    mkdirSync(this.folder, { recursive: true });
    writeFileSync(`${file}.${process.pid}`, JSON.stringify(report), { mode: 0o600 });
    renameSync(`${file}.${process.pid}`, file);
  }

  #fileOf(commit: string): string {
    return join(this.folder, `${commit}.json`);
  }
}

const isReport = (value: unknown): value is JsonReport =>
  isRecord(value) &&
  value.version === 1 &&
  [value.findings, value.warnings].every(Array.isArray) &&
  isRecord(value.usage);
