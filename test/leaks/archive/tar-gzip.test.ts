import { execFileSync } from "node:child_process";
import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { scanFile } from "../../../src/leaks/scan/scan.ts";
import { classWith, nest, scratchFolder, zipOf } from "../../support/jars.ts";
import { tarOf } from "../archives.ts";
import { MARK, scan } from "../examples.ts";

const JAR = await zipOf({ "A.class": classWith(MARK) });

async function outcome(bytes: Buffer) {
  const { found, unreadable } = await scan(bytes);
  return { places: found.marks.flatMap(({ locations }) => locations), faults: unreadable.map(({ reason }) => reason) };
}

test("what the system's tar writes is read, with long names", async () => {
  const folder = await scratchFolder();
  const inner = `${"long".repeat(20)}/${"é".repeat(20)}`;
  await mkdir(join(folder, inner), { recursive: true });
  await writeFile(join(folder, inner, "p.jar"), JAR);
  for (const form of [[], ["--format=pax"], ["--format=ustar"]]) {
    const tar = execFileSync("tar", [...form, "-czf", "-", "long".repeat(20)], { cwd: folder });
    expect(await outcome(tar)).toEqual({ places: [`leak › ${inner}/p.jar › A.class`], faults: [] });
  }
});

test("zip, gzip and tar are opened in any mix, whatever they are called", async () => {
  await fc.assert(
    fc.asyncProperty(fc.array(fc.constantFrom("zip", "gzip", "tar"), { maxLength: 6 }), async (layers) => {
      let bytes = JAR;
      for (const layer of layers) {
        if (layer === "gzip") bytes = gzipSync(bytes, { level: layers.length });
        else bytes = layer === "zip" ? await nest(bytes, "a.png") : tarOf({ first: "text", "a.png": bytes, last: "" });
      }
      const path = ["leak", ...layers.flatMap((layer) => (layer === "gzip" ? [] : "a.png")), "A.class"];
      expect(await outcome(bytes)).toEqual({ places: [path.join(" › ")], faults: [] });
    }),
  );
});

test("nothing hides in a later member, a header, or after the end", async () => {
  const halves = Buffer.concat([gzipSync(JAR.subarray(0, 50)), gzipSync(JAR.subarray(50)), Buffer.from(MARK)]);
  expect(await outcome(halves)).toEqual({ places: ["leak › A.class", "leak › (after the archive)"], faults: [] });
  const plain = gzipSync("text");
  const named = Buffer.concat([plain.subarray(0, 10), Buffer.from(`${MARK}\0`), plain.subarray(10)]).fill(8, 3, 4);
  expect(await outcome(named)).toEqual({ places: ["leak › (name or comment)"], faults: [] });
  expect((await outcome(Buffer.concat([tarOf({ [MARK]: "" }), tarOf({ b: MARK })]))).places).toEqual([
    `leak › ${MARK} › (name or comment)`,
    "leak › (after the archive) › b",
  ]);
});

test("a cut or spoiled archive gives what it can, and says that it is damaged", async () => {
  const tar = tarOf({ jar: JAR, filler: Array.from({ length: 5000 }, (_, n) => n * n).join() });
  const packed = gzipSync(tar);
  const spoiled = [tar.subarray(0, 2000), packed.subarray(0, 3000), Buffer.from(packed).fill(0, packed.length - 8)];
  for (const bytes of spoiled)
    expect(await outcome(bytes)).toEqual({ places: ["leak › jar › A.class"], faults: ["damaged-archive"] });
});

test("no corruption or cut makes a scan throw", async () => {
  const samples = [gzipSync(tarOf({ jar: JAR })), tarOf({ a: gzipSync(JAR), b: "text" })];
  const changes = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...samples), changes, fc.option(fc.nat()), async (sample, edits, cut) => {
      const bytes = Buffer.from(sample.subarray(0, cut === null ? undefined : 1 + (cut % sample.length)));
      for (const [at, byte] of edits) bytes[at % bytes.length] = byte;
      expect((await scanFile({ name: "leak", load: async () => bytes })).outcome).toBe("scanned");
    }),
    { numRuns: 300 },
  );
});
