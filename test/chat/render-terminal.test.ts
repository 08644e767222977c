import fc from "fast-check";
import { expect, test } from "vitest";
import { renderTerminal } from "../../src/chat/terminal.ts";
import { rich, text } from "../../src/messages/text/rich.ts";
import { hostileCard } from "../messages/hostile.ts";

test("a card reads as one line", () => {
  const fields = [{ name: "Size", value: text("1 MB") }];
  expect(renderTerminal({ title: "Out", url: "https://example.com/", body: rich`**a**\n- b`, fields })).toBe(
    "Out | a • b | Size: 1 MB | https://example.com/",
  );
});

test("every card gives a bounded line that a terminal will not act on", () => {
  fc.assert(
    fc.property(hostileCard, (card) => {
      expect(renderTerminal(card)).toMatch(/^[^\p{Cc}\p{Cs}\u2028-\u202E\u2066-\u2069]{1,1000}$/u);
    }),
  );
});
