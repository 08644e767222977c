import { randomBytes } from "node:crypto";
import type { FileHandle } from "node:fs/promises";
import { tmpdir } from "node:os";
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { withScratchFile } from "../../../src/base/scratch-file.ts";
import { OnDisk } from "../../../src/leaks/archive/on-disk.ts";
import { scanFile } from "../../../src/leaks/scan/scan.ts";
import { classWith, zipOf } from "../../support/jars.ts";
import { MARK } from "../examples.ts";

const scanOf = (file: Buffer | FileHandle) => scanFile({ name: "leak", load: async () => file });
const scanOnDisk = (bytes: Buffer) =>
  withScratchFile(tmpdir(), (file) => file.appendFile(bytes).then(() => scanOf(file)));

test("a file on disk gives the same scan as in memory, whether sound, cut or corrupted", async () => {
  const layouts = fc.record({ stored: fc.boolean(), zip64: fc.boolean(), streamed: fc.boolean() });
  await fc.assert(
    fc.asyncProperty(layouts, fc.nat(), fc.nat(255), async (layout, at, byte) => {
      const files = { jar: await zipOf({ "A.class": classWith(MARK) }), padded: MARK.padEnd(20_000), empty: "" };
      const zip = Buffer.concat([await zipOf(files, { ...layout, comment: MARK }), Buffer.from(MARK)]);
      const place = at % zip.length;
      for (const bytes of [zip, zip.subarray(0, place), Buffer.from(zip).fill(byte, place, place + 1)])
        expect(await scanOnDisk(bytes)).toEqual(await scanOf(bytes));
    }),
    { numRuns: 40, seed: 1 },
  );
});

test("a jar on disk is never in memory as a whole", async () => {
  const noise = Object.fromEntries(Array.from({ length: 20 }, (_, n) => [`${n}.png`, randomBytes(50_000)]));
  const jar = await zipOf({ ...noise, "A.class": classWith(MARK) }, { stored: true });
  const reads = vi.spyOn(OnDisk.prototype, "subarray");
  onTestFinished(() => reads.mockRestore());
  expect(await scanOnDisk(jar)).toMatchObject({ found: { marks: [{ value: MARK }] } });
  expect(Math.max(...reads.mock.results.map(({ value }) => value.length))).toBeLessThan(jar.length / 3);
});

test("a scratch file is closed when the work fails", async () => {
  let lent: FileHandle | undefined;
  const work = withScratchFile(tmpdir(), async (file) => {
    lent = file;
    throw new Error("The disk is full.");
  });
  await expect(work).rejects.toThrow("The disk is full.");
  expect(lent?.fd).toBe(-1);
});
