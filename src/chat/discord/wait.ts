import { MINUTE, SECOND } from "../../clock.ts";
import { pause } from "../../pause.ts";

/** Resolves when `work` ends either way, or after `ms`, and leaves no timer. */
export async function waitAtMost(ms: number, work: Promise<unknown>): Promise<void> {
  const done = new AbortController();
  await Promise.race([work.catch(() => {}), pause(ms, done.signal)]);
  done.abort();
}

/** One second, doubling up to five minutes. */
export function backoffMs(earlierFailures: number): number {
  return Math.min(SECOND * 2 ** earlierFailures, 5 * MINUTE);
}
