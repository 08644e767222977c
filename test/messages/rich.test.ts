import fc from "fast-check";
import { expect, test } from "vitest";
import { toPlain } from "../../src/messages/text/plain.ts";
import { bullets, code, codeBlock, joinInline, link, member, rich, text, time } from "../../src/messages/text/rich.ts";
import { hostileText } from "./hostile.ts";

test("the written parts are Markdown", () => {
  expect(rich`**a** *b* ~~c~~ \`d\` [e](https://example.com/e)`).toEqual([
    {
      spans: [
        { text: "a", bold: true },
        { text: " " },
        { text: "b", italic: true },
        { text: " " },
        { text: "c", strike: true },
        { text: " " },
        { text: "d", code: true },
        { text: " " },
        { text: "e", url: "https://example.com/e" },
      ],
    },
  ]);
});

test("each line stays a line, with its own style", () => {
  expect(rich`# H\n> q\n\n- a\n  - b\n2. c\nuse <key>`).toEqual([
    { style: "heading", spans: [{ text: "H" }] },
    { style: "quote", spans: [{ text: "q" }] },
    { spans: [] },
    { style: "bullet", spans: [{ text: "a" }] },
    { style: "bullet", depth: 1, spans: [{ text: "b" }] },
    { style: "numbered", number: 2, spans: [{ text: "c" }] },
    { spans: [{ text: "use <key>" }] },
  ]);
});

test("a value is literal wherever it stands", () => {
  fc.assert(
    fc.property(hostileText, (words) => {
      const value = `${words.replace(/[\r\n\u2028\u2029]/g, "")}x`;
      expect(rich`${value}`).toEqual([{ spans: [{ text: value }] }]);
      expect(rich`**${value}**`).toEqual([{ spans: [{ text: value, bold: true }] }]);
      expect(rich`- \`${value}\``).toEqual([{ style: "bullet", spans: [{ text: value, code: true }] }]);
    }),
  );
});

test("only an http(s) address makes a link", () => {
  expect(rich`[a](${"https://example.com/x) y"})`).toEqual([
    { spans: [{ text: "a", url: "https://example.com/x%29%20y" }] },
  ]);
  for (const url of ["javascript:alert(1)", "https://good.example@bad.example", "", undefined]) {
    expect(rich`[a](${url})`).toEqual([{ spans: [{ text: "a" }] }]);
    expect(link("a", url)).toEqual({ text: "a" });
  }
});

test("a line of nothing but missing values is left out", () => {
  expect(toPlain(rich`a\n- **${undefined}**\n${[]}\n${0}`)).toBe("a\n0");
});

test("inserted blocks get lines of their own", () => {
  const list = bullets([rich`one\n${bullets([text("inner")])}`, text("two")]);
  expect(toPlain(rich`Items: ${list}\n${codeBlock("x\ny")} after`)).toBe(
    "Items: \n• one\n  • inner\n• two\nx\ny\n after",
  );
  expect(rich`> ${"a\nb"}`.map((line) => "style" in line && line.style)).toEqual(["quote", "quote"]);
});

test("items are joined on one line with a literal separator", () => {
  expect(toPlain(joinInline([member("1"), code("b"), rich`**c**`, time(0)], " * "))).toBe(
    "member 1 * b * c * 1970-01-01 00:00 UTC",
  );
  expect(joinInline([])).toEqual([]);
});
