import { DAY } from "../../base/clock.ts";
import { type Outcome, refused } from "../../base/outcome.ts";
import { unwrap } from "../../base/text.ts";

const MOST_DAYS = 365;

/** Reads a number of days or a date. A date means noon UTC, when it is that day nearly everywhere. */
export function readDeadline(typed: string, now: number): Outcome<{ dueAt: number }> {
  const text = unwrap(typed);
  const days = /^(\d{1,9})\s*(d|days?)?$/i.exec(text)?.[1];
  const dueAt = days ? now + Number(days) * DAY : noonOf(text);
  const example = new Date(now + 14 * DAY).toISOString().slice(0, 10);
  if (dueAt === undefined)
    return refused(`Give a number of days, such as 14, or a date as year-month-day, such as ${example}.`);
  if (dueAt <= now) return refused(`That leaves members no time to link. Choose a later date, such as ${example}.`);
  if (dueAt > now + MOST_DAYS * DAY) return refused(`Choose a date within ${MOST_DAYS} days, such as ${example}.`);
  return { status: "ok", dueAt };
}

function noonOf(text: string): number | undefined {
  const [year, month, day] = /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)$/.exec(text)?.slice(1).map(Number) ?? [];
  if (!year || !month || !day) return undefined;
  const date = new Date(Date.UTC(year, month - 1, day, 12));
  // 30 February would otherwise roll over into March.
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? date.getTime() : undefined;
}
