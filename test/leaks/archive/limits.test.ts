import { randomBytes } from "node:crypto";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test, vi } from "vitest";
import { LIMITS } from "../../../src/leaks/archive/limits.ts";
import { scanFile } from "../../../src/leaks/scan/scan.ts";
import { nest, zipOf } from "../../support/jars.ts";
import { tarOf } from "../archives.ts";
import { MARK, scan, valuesOf } from "../examples.ts";

const MB = 1024 * 1024;

/** An archive whose directory lists its one entry many times. */
function repeatEntry(zip: Buffer, times: number) {
  const [start, end] = [zip.lastIndexOf("PK\x01\x02"), zip.length - 22];
  const tail = Buffer.from(zip.subarray(end));
  tail.writeUInt16LE(times, 10);
  tail.writeUInt32LE((end - start) * times, 12);
  return Buffer.concat([zip.subarray(0, start), ...Array(times).fill(zip.subarray(start, end)), tail]);
}

function claimSize(zip: Buffer, size: number) {
  zip.writeUInt32LE(size, zip.lastIndexOf("PK\x01\x02") + 24);
  return zip;
}

test("ten levels are read and eleven refused", async () => {
  const ten = await nest(MARK, ...Array(10).fill("a"));
  expect(valuesOf((await scan(ten)).found.marks)).toEqual([MARK]);
  await expect(scan(await nest(ten, "a"))).rejects.toThrow("limit-depth");
});

test("a file over 100 MB is refused", async () => {
  await expect(scan(Buffer.alloc(LIMITS.fileBytes + 1))).rejects.toThrow("limit-fileBytes");
});

test("too many entries are refused", async () => {
  const one = await zipOf({ a: "" }, { stored: true });
  const many = repeatEntry(one, 60_000);
  await expect(scan(await zipOf({ a: many, b: many, c: many, d: many }))).rejects.toThrow("limit-entries");
});

test("overlapping entries are refused", async () => {
  await expect(scan(repeatEntry(await zipOf({ a: Buffer.alloc(MB) }), 50))).rejects.toThrow("limit-overlap");
});

test("a bomb is refused, whether its header is honest or not", async () => {
  const bomb = await zipOf({ a: Buffer.alloc(LIMITS.openBytes + 1) });
  await expect(scan(bomb)).rejects.toThrow("limit-openBytes");
  await expect(scan(repeatEntry(bomb, 5))).rejects.toThrow("limit-unpackedBytes");
  await expect(scan(claimSize(bomb, 10))).rejects.toThrow("limit-openBytes");
  await expect(scan(bomb.subarray(0, bomb.lastIndexOf("PK\x01\x02")))).rejects.toThrow("limit-openBytes");
});

test("a bomb spread over nested archives is refused before its payloads are read", async () => {
  const part = await zipOf({ payload: Buffer.alloc(20 * MB) });
  const bomb = await zipOf(Object.fromEntries(Array.from({ length: 60 }, (_, n) => [n, part])), { stored: true });
  let looks = 0;
  // Each look at the clock costs a tenth of a second, so reading even one payload would run out of time.
  const now = vi.spyOn(performance, "now").mockImplementation(() => 100 * looks++);
  onTestFinished(() => now.mockRestore());
  await expect(scan(bomb)).rejects.toThrow("limit-unpackedBytes");
  await expect(scan(part)).rejects.toThrow("limit-scanSeconds");
});

test("gzip and tar have the same limits, and a tar.gz is one level", async () => {
  const wrap = (bytes: Buffer, levels: number, pack: (bytes: Buffer) => Buffer): Buffer =>
    levels === 0 ? bytes : wrap(pack(bytes), levels - 1, pack);
  const tar = (bytes: Buffer) => tarOf({ a: bytes });
  for (const pack of [gzipSync, tar, (bytes: Buffer) => gzipSync(tar(bytes))]) {
    expect(valuesOf((await scan(wrap(Buffer.from(MARK), 10, pack))).found.marks)).toEqual([MARK]);
    await expect(scan(wrap(Buffer.from(MARK), 11, pack))).rejects.toThrow("limit-depth");
  }
  const member = gzipSync(Buffer.alloc(16 * MB));
  const members = (count: number) => Buffer.concat(Array(count).fill(member));
  await expect(scan(members(17))).rejects.toThrow("limit-openBytes");
  // Without the gzip's 16 MB, what this zip declares would be within the limit.
  const declared = repeatEntry(claimSize(await zipOf({ a: randomBytes(MB / 2) }), 508 * MB), 2);
  await expect(scan(await zipOf({ member, declared }))).rejects.toThrow("limit-unpackedBytes");
});

test("an entry that packs unusually well is still read", async () => {
  const zip = await nest(MARK.padStart(MB), "padded", "inner");
  expect(await scanFile({ name: "leak", load: async () => zip })).toMatchObject({
    found: { marks: [{ value: MARK, locations: ["leak › inner › padded"] }] },
  });
});

test.each([0, 3, 0xfffffff0])("a small entry that claims %i bytes is still read", async (size) => {
  const result = await scan(claimSize(await zipOf({ a: MARK }), size));
  expect(valuesOf(result.found.marks)).toEqual([MARK]);
});
