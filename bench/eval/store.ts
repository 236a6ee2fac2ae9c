import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { JsonFinding, JsonReport } from '../../src/api.ts';
import { digest } from '../../src/util/digest.ts';

export interface Judgement {
  correct: boolean;
  /** The known defect that it reports, counted from 1. */
  defect?: number;
  reason: string;
}

/** Reports, traces and judgements. Whatever is here is not asked for again, so scoring can be repeated for nothing. */
export class Store {
  readonly #folder: string;

  constructor(folder: string) {
    this.#folder = folder;
  }

  variants(): string[] {
    const folder = join(this.#folder, 'reviews');
    return existsSync(folder) ? readdirSync(folder) : [];
  }

  tracePath(variant: string, id: string): string {
    return this.#prepare('reviews', variant, `${id}.trace.jsonl`);
  }

  report(variant: string, id: string): JsonReport | undefined {
    return this.#read('reviews', variant, `${id}.json`);
  }

  saveReport(variant: string, id: string, report: JsonReport): void {
    writeFileSync(this.#prepare('reviews', variant, `${id}.json`), JSON.stringify(report, null, 2));
  }

  /** By the key of each finding. */
  judgements(id: string): Record<string, Judgement> {
    return this.#read('judgements', `${id}.json`) ?? {};
  }

  addJudgements(id: string, more: Record<string, Judgement>): void {
    const all = { ...this.judgements(id), ...more };
    writeFileSync(this.#prepare('judgements', `${id}.json`), JSON.stringify(all, null, 2));
  }

  #read(...parts: string[]) {
    const file = join(this.#folder, ...parts);
    return existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : undefined;
  }

  #prepare(...parts: string[]): string {
    const file = join(this.#folder, ...parts);
    mkdirSync(dirname(file), { recursive: true });
    return file;
  }
}

export const keyOf = ({ path, line, title, body }: JsonFinding): string =>
  digest(JSON.stringify([path, line, title, body]), 12, 'hex');
