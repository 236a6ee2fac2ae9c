import { UsageError } from '../core/errors.ts';

const DAY = 86_400_000;
const DAYS: Record<string, number> = { day: 1, week: 7, month: 30, year: 365 };

export function parseLimit(text: string): number {
  if (/^[1-9]\d*$/.test(text.trim())) return Number(text);
  throw new UsageError(`--limit is "${text}", but must be a whole number, 1 or more.`);
}

/** A year, a month, a date such as `2025-01-31` with or without a time, or an age such as `6 months ago`. */
export function parseSince(text: string | undefined): Date | undefined {
  if (text === undefined) return undefined;
  const [, count, unit = ''] = /^(\d{1,4})[ .]?(day|week|month|year)s?(?:[ .]ago)?$/i.exec(text.trim()) ?? [];
  if (count) return new Date(Date.now() - Number(count) * (DAYS[unit.toLowerCase()] ?? 0) * DAY);

  // Date reads almost any text as some date, and February 30 as a day in March.
  const day = /^\d{4}(?:-\d\d-\d\d|(?:-\d\d)?$)/.exec(text.trim())?.[0];
  const date = new Date(text.trim());
  if (day && !Number.isNaN(Number(date)) && new Date(day).toJSON()?.startsWith(day)) return date;
  throw new UsageError(`--since is "${text}", but must be a date such as 2025-01-31, or an age such as "6 months".`);
}
