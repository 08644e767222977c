import { setImmediate } from "node:timers/promises";

const SLICE_MS = 4;
let sliceEnd = 0;

/** Await this between steps of long work: every few milliseconds it lets waiting webhooks through. */
export function pace(): Promise<void> | undefined {
  if (performance.now() < sliceEnd) return undefined;
  return setImmediate().then(() => {
    sliceEnd = performance.now() + SLICE_MS;
  });
}
