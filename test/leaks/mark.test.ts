import fc from "fast-check";
import { expect, test } from "vitest";
import { makeMark, markOffsets } from "../../src/leaks/mark.ts";
import { DOWNLOAD, MARK } from "./examples.ts";

const KEY = Buffer.from("test key");

test("a download's mark never changes, so files from earlier releases can still be traced", () => {
  expect(makeMark(KEY, DOWNLOAD)).toMatchInlineSnapshot(`"c7bb7240ae4451d0a6f5906c2a15f2c0"`);
});

test("the key and every field change the mark, and fields cannot run into each other", () => {
  const marks = [
    MARK,
    makeMark(Buffer.from("other key"), DOWNLOAD),
    makeMark(KEY, { ...DOWNLOAD, userId: "74", productId: "" }),
    ...Object.keys(DOWNLOAD).map((field) => makeMark(KEY, { ...DOWNLOAD, [field]: "x" })),
  ];
  expect(new Set(marks).size).toBe(8);
});

test("a mark is hex that starts with a letter, and is recognised among other hex digits", () => {
  const hex = fc.stringMatching(/^[0-9a-f]{0,80}$/);
  fc.assert(
    fc.property(fc.string(), hex, hex, (nonce, before, after) => {
      const mark = makeMark(KEY, { ...DOWNLOAD, nonce });
      expect(mark).toMatch(/^[a-f][0-9a-f]{31}$/);
      expect(markOffsets(Buffer.from(before + mark + after))).toEqual([before.length]);
    }),
  );
});

test("a mark with any digit changed is no longer recognised", () => {
  for (let at = 0; at < MARK.length; at++) {
    expect(markOffsets(Buffer.from(MARK).fill(MARK[at] === "0" ? "1" : "0", at, at + 1))).toEqual([]);
  }
});
