import fc from "fast-check";
import { expect, test } from "vitest";
import {
  decodeModifiedUtf8,
  eachString,
  encodeModifiedUtf8,
  rewriteStrings,
} from "../../../src/leaks/archive/class-file.ts";
import { classWith } from "../../support/jars.ts";

const strings = fc.array(fc.string({ unit: "binary" }).map(encodeModifiedUtf8), { minLength: 1 });

test("NUL and emoji are encoded as Java encodes them, and any text comes back", () => {
  expect(encodeModifiedUtf8("a\0é😀").toString("hex")).toBe("61c080c3a9eda0bdedb880");
  fc.assert(
    fc.property(fc.string({ unit: "binary" }), (text) => {
      expect(decodeModifiedUtf8(encodeModifiedUtf8(text))).toBe(text);
    }),
  );
});

test("rewriting strings gives the class that had those strings all along", () => {
  fc.assert(
    fc.property(strings, fc.nat(600), (texts, extra) => {
      const grow = (text: Buffer) => (text.length % 2 ? Buffer.concat([text, Buffer.alloc(extra, "x")]) : text);
      const bytes = classWith(...texts.map(grow));
      expect(rewriteStrings(classWith(...texts), grow)).toEqual({ outcome: "rewritten", bytes });
    }),
  );
});

test("a class cut anywhere in its constant pool is damaged", () => {
  fc.assert(
    fc.property(strings, fc.nat(), (texts, cut) => {
      const bytes = classWith(...texts);
      expect(rewriteStrings(bytes.subarray(0, cut % (bytes.length - 14)), (text) => text).outcome).toBe("damaged");
    }),
  );
});

test("no string reaches outside the file, whatever the bytes", () => {
  fc.assert(
    fc.property(strings, fc.nat(), fc.nat(255), (texts, at, byte) => {
      const bytes = classWith(...texts);
      bytes[at % bytes.length] = byte;
      const ends = [0];
      eachString(bytes, (_, end) => ends.push(end));
      expect(Math.max(...ends)).toBeLessThanOrEqual(bytes.length);
    }),
  );
});

test("a string may grow to 65,535 bytes and no further", () => {
  expect(rewriteStrings(classWith("a"), () => Buffer.alloc(65_535)).outcome).toBe("rewritten");
  expect(rewriteStrings(classWith("a"), () => Buffer.alloc(65_536)).outcome).toBe("string-too-long");
});
