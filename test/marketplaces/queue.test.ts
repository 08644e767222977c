import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { createQueue } from "../../src/marketplaces/queue.ts";

test("a steady stream of people does not stop background work", async () => {
  const queue = createQueue({ paceMs: 50, clock: Date.now, stopping: new AbortController().signal });
  const ask = (background: boolean) =>
    queue(
      async () => ({}),
      background,
      () => ({}),
    );
  let served = false;
  await ask(false);
  const waiting = ask(true).then(() => (served = true));
  for (let people = 0; people < 500 && !served; people++) await ask(false).then(() => sleep(2));
  expect(served).toBe(true);
  await waiting;
});
