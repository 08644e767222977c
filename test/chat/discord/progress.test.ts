import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { throttleProgress } from "../../../src/chat/progress.ts";
import type { Card } from "../../../src/messages/card.ts";

const step = (title: string): Card => ({ title, body: [] });

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

test("the first and then the newest card are shown, up to the limit, even if showing fails", async () => {
  const show = vi.fn((_card: Card) => Promise.reject(new Error("Refused")));
  const { report } = throttleProgress(show, 1000, 2);
  for (const title of ["a", "b", "c"]) report(step(title));
  await vi.advanceTimersByTimeAsync(999);
  expect(show).toHaveBeenCalledTimes(1);
  await vi.advanceTimersByTimeAsync(1);
  report(step("d"));
  await vi.advanceTimersByTimeAsync(5000);
  expect(show.mock.calls).toEqual([[step("a")], [step("c")]]);
});

test("finishing waits for the update under way and shows no more", async () => {
  const shown: unknown[] = [];
  const show = (card: Card) => new Promise((resolve) => setTimeout(() => resolve(shown.push(card.title)), 300));
  const { report, finish } = throttleProgress(show, 100);
  report(step("a"));
  report(step("b"));
  void finish().then(() => shown.push("finished"));
  await vi.advanceTimersByTimeAsync(300);
  report(step("c"));
  expect(shown).toEqual(["a", "finished"]);
  expect(vi.getTimerCount()).toBe(0);
});
