import { SECOND } from "../../clock.ts";
import { pause } from "../../pause.ts";

/** Waits longer after each failure in a row, up to half a minute. Ends early once `stopped` is aborted. */
export async function backOff(failures: number, stopped: AbortSignal, atLeastMs: number = 0): Promise<void> {
  const ms = Math.max(atLeastMs, Math.min(30 * SECOND, 250 * 2 ** failures));
  await pause(ms, stopped);
}
