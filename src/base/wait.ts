import { setTimeout as sleep } from "node:timers/promises";
import { MINUTE } from "./clock.ts";

/** Resolves when `work` ends either way, or after `ms`, and leaves no timer. */
export async function waitAtMost(ms: number, work: Promise<unknown>): Promise<void> {
  const done = new AbortController();
  await Promise.race([work.catch(() => {}), pause(ms, done.signal)]);
  done.abort();
}

/** Resolves after `ms`, or as soon as `signal` aborts. */
export function pause(ms: number, signal: AbortSignal): Promise<void> {
  return sleep(ms, undefined, { signal }).catch(() => {});
}

/** Doubles with each failure in a row, from `first` up to `most`. */
export function backoff(failures: number, { first = 250, most = MINUTE } = {}): number {
  return Math.min(first * 2 ** failures, most);
}
