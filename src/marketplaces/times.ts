import { DAY, SECOND } from "../base/clock.ts";

const EARLIEST = Date.UTC(2000, 0, 1);
const LONGEST_SPELLING = 80;
const UNIX_TIME = /^\d+(\.\d+)?$/;
const YEAR_FIRST = /^\d{4}[-/]\d\d?[-/]\d\d?/;
const NAMED_MONTH = /\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)/i;
const ZONE = /\b(UTC?|GMT|[ECMP][SD]T)\b|:\d\d(\.\d+)? ?(Z|[+-]\d\d(:?\d\d)?)/i;

/** Reads Unix time or a written date. Gives nothing for a time that cannot be right, or could be read two ways. */
export function readTime(written: string | undefined, now: number): number | undefined {
  if (!written || written.length > LONGEST_SPELLING) return undefined;
  const time = UNIX_TIME.test(written) ? fromUnix(Number(written)) : fromDate(written);
  return time >= EARLIEST && time <= now + DAY ? time : undefined;
}

function fromUnix(value: number): number {
  return Math.round(value >= EARLIEST ? value : value * SECOND);
}

function fromDate(written: string): number {
  // Date.parse would guess at 01/02/2026, and even at "Build 7".
  if (!YEAR_FIRST.test(written) && !(NAMED_MONTH.test(written) && /\d{4}/.test(written))) return Number.NaN;
  if (ZONE.test(written)) return Date.parse(written);
  return Date.parse(`${written.replace(/(?<=\d)T(?=\d)/, " ")} UTC`);
}
