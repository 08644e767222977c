import fc from "fast-check";
import { expect, test } from "vitest";
import { renderTerminal } from "../../src/chat/terminal.ts";
import { rich, text } from "../../src/messages/text/rich.ts";
import { hostileCard } from "../messages/hostile.ts";

test("a card reads as a few lines", () => {
  const fields = [{ name: "Size", value: text("1 MB") }];
  expect(renderTerminal({ title: "Out", url: "https://example.com/", body: rich`**a**\n- b`, fields })).toBe(
    "Out\n  a\n  • b\n  Size: 1 MB\n  https://example.com/",
  );
});

test("every card gives a few bounded lines, all but the first indented, that a terminal will not act on", () => {
  fc.assert(
    fc.property(hostileCard, (card) => {
      const lines = renderTerminal(card).split("\n  ");
      expect(lines.length).toBeLessThanOrEqual(10);
      for (const line of lines) expect(line).toMatch(/^[^\p{Cc}\p{Cs}\u2028-\u202E\u2066-\u2069]{1,400}$/u);
    }),
  );
});
