import fc from "fast-check";
import { expect, test } from "vitest";
import { scanFile } from "../../../src/leaks/scan/scan.ts";
import { buildJar, classWith, nest, requireJava, zipOf } from "../../support/jars.ts";
import { MARK, scan, VENDOR_SIGNATURE } from "../examples.ts";

const RECORD = "PK\x01\x02";
const layouts = fc.record({ stored: fc.boolean(), zip64: fc.boolean(), streamed: fc.boolean() });
const locationsOfMark = async (bytes: Buffer) => (await scan(bytes)).found.marks.flatMap(({ locations }) => locations);

test("values in javac's constants and concatenations are found through two more archives", async (context) => {
  requireJava(context);
  const license = "a+b/é 😀=";
  const jar = await buildJar([`"id=${MARK}&n=" + args.length + "&l=${license}"`, `"${VENDOR_SIGNATURE}"`]);
  const locations = ["leak › inner.png › plugin.jar › com/example/Main.class"];
  expect((await scan(await nest(jar, "plugin.jar", "inner.png"), [license])).found).toMatchObject({
    marks: [{ value: MARK, locations }],
    signatures: [{ value: VENDOR_SIGNATURE, locations }],
    licenseCandidates: [{ value: license, locations }],
  });
});

test("archives are read in any layout, with bytes before and after them", async () => {
  await fc.assert(
    fc.asyncProperty(layouts, layouts, fc.string(), fc.string(), async (inner, outer, before, after) => {
      const zip = await zipOf({ jar: await zipOf({ "A.class": classWith(MARK), empty: "" }, inner) }, outer);
      const result = await scan(Buffer.concat([Buffer.from(before), zip, Buffer.from(after)]));
      expect(result.found.marks).toEqual([{ value: MARK, locations: ["leak › jar › A.class"] }]);
      expect(result.unreadable).toEqual([]);
    }),
  );
});

test("names, comments and launch scripts are searched, and locations hold no control characters", async () => {
  const zip = await zipOf({ [`\x1b[2J${MARK}`]: "" }, { comment: MARK });
  expect(await locationsOfMark(Buffer.concat([Buffer.from(`# ${MARK}\n`), zip]))).toEqual([
    `leak › \uFFFD[2J${MARK} › (name or comment)`,
    "leak › (comment)",
    "leak › (before the archive)",
  ]);
  expect(await locationsOfMark(await zipOf({ a: "" }, { entryComment: MARK }))).toEqual([
    "leak › a › (name or comment)",
  ]);
});

test.each([
  ["encrypted", (zip: Buffer) => zip.writeUInt16LE(1, zip.indexOf(RECORD) + 8)],
  ["unsupported-compression", (zip: Buffer) => zip.writeUInt16LE(14, zip.indexOf(RECORD) + 10)],
  ["damaged", (zip: Buffer) => zip.fill(0xff, 33, 40)],
  ["damaged", (zip: Buffer) => zip.fill(0, 0, 4)],
])("an entry that is %s is reported and the rest is read", async (reason, spoil) => {
  const zip = await zipOf({ bad: "some text ".repeat(50), good: MARK });
  spoil(zip);
  expect(await scan(zip)).toMatchObject({
    unreadable: [{ location: "leak › bad", reason }],
    found: { marks: [{ locations: ["leak › good"] }] },
  });
});

test("an archive cut anywhere after an entry still yields that entry, and says that it is damaged", async () => {
  await fc.assert(
    fc.asyncProperty(layouts, fc.nat(), async (layout, cut) => {
      const zip = await zipOf({ jar: await zipOf({ a: MARK }, layout), second: "more text ".repeat(30) }, layout);
      const from = zip.indexOf("second");
      const result = await scan(zip.subarray(0, from + (cut % (zip.length - from))));
      expect(result.found.marks[0]?.locations).toEqual(["leak › jar › a"]);
      expect(result.unreadable).toContainEqual({ location: "leak", reason: "damaged-archive" });
    }),
  );
});

test("the start of a jar is recovered from an archive that ends in the middle of it", async () => {
  const filler = Array.from({ length: 20_000 }, (_, n) => n * n).join();
  const zip = await zipOf({ jar: await zipOf({ a: MARK, filler }) }, { streamed: true });
  expect(await locationsOfMark(zip.subarray(0, zip.length / 2))).toEqual(["leak › jar › a"]);
});

test("a directory that counts too few entries hides none", async () => {
  const zip = await zipOf({ a: "", b: MARK });
  zip.writeUInt16LE(1, zip.length - 12);
  expect(await locationsOfMark(zip)).toEqual(["leak › b"]);
});

test("no corruption or cut makes a scan throw", async () => {
  const changes = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 6 });
  await fc.assert(
    fc.asyncProperty(layouts, changes, fc.option(fc.nat(600)), async (layout, edits, cut) => {
      const zip = await zipOf({ jar: await zipOf({ a: classWith(MARK) }, layout), b: "text" }, layout);
      for (const [at, byte] of edits) zip[at % zip.length] = byte;
      const result = await scanFile({ name: "leak", load: async () => zip.subarray(0, cut ?? undefined) });
      expect(["scanned", "refused"]).toContain(result.outcome);
    }),
    { numRuns: 500 },
  );
});

test("an archive that we cannot open is named", async () => {
  const { unreadable } = await scan(await nest("Rar!\x1a\x07\x00", "leak.rar"));
  expect(unreadable).toEqual([{ location: "leak › leak.rar", reason: "unsupported-format" }]);
});

test("other work runs during a scan", async () => {
  let turns = 0;
  const timer = setInterval(() => turns++, 1);
  await scan(Buffer.alloc(40 * 1024 * 1024, "some text "));
  clearInterval(timer);
  expect(turns).toBeGreaterThan(1);
});

test("scans wait their turn before loading, report progress, and outlive one that fails", async () => {
  const zip = await zipOf({ a: "" });
  const events: string[] = [];
  const start = (name: string) =>
    scanFile({
      name,
      load: async () => {
        events.push(`load ${name}`);
        if (name === "b") throw new Error("gone");
        return zip;
      },
      onProgress: ({ entriesRead, entries }) => events.push(`${name} ${entriesRead}/${entries}`),
    });
  const results = await Promise.allSettled(["a", "b", "c"].map(start));
  expect(events).toEqual(["load a", "a 1/1", "load b", "load c", "c 1/1"]);
  expect(results.map(({ status }) => status)).toEqual(["fulfilled", "rejected", "fulfilled"]);
});
