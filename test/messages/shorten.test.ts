import { expect, test } from "vitest";
import { readChangelog } from "../../src/messages/changelog/read.ts";
import { toPlain } from "../../src/messages/text/plain.ts";
import { rich } from "../../src/messages/text/rich.ts";
import { clip, shorten, shortenString } from "../../src/messages/text/shorten.ts";

test("text is cut after a word and keeps its style", () => {
  expect(shorten(rich`- **alpha beta gamma**\n- delta`, 13)).toEqual(rich`- **alpha beta**…`);
  expect(shortenString("alpha beta gamma", 14)).toBe("alpha beta…");
});

test("a character is never split", () => {
  for (let limit = 1; limit < 40; limit++) expect(shortenString("👨‍👩‍👧".repeat(9), limit)).toMatch(/^(?:👨‍👩‍👧)*…$/u);
});

test.each(["👨‍👩‍👧", "🇫🇷", "👍🏽", "1️⃣"])("a picker's label holds %s whole or not at all", (emoji) => {
  for (let limit = 1; limit < 20; limit++) expect(clip(emoji.repeat(9), limit).replaceAll(emoji, "")).toBe("…");
});

test("an address is kept whole or not at all", () => {
  expect(toPlain(shorten(readChangelog(`see https://example.com/${"a".repeat(99)}`), 90))).toBe("see …");
});
