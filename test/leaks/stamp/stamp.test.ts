import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { readDirectory } from "../../../src/leaks/archive/directory.ts";
import { zipPieces } from "../../../src/leaks/archive/write.ts";
import { BUILT_IN_NAMES, PLACEHOLDER } from "../../../src/leaks/catalogue.ts";
import { stampFile } from "../../../src/leaks/stamp/stamp.ts";
import { classWith, nest, unzip, zipOf } from "../../support/jars.ts";
import { caseFile, tarOf } from "../archives.ts";

const USER = "%%__USER__%%";
const layouts = fc.record({ stored: fc.boolean(), zip64: fc.boolean(), streamed: fc.boolean() });
const attempt = (bytes: Buffer | string, user = "42") =>
  stampFile("in", Buffer.from(bytes), { values: new Map([["USER", user]]), names: BUILT_IN_NAMES });

async function stamp(bytes: Buffer | string, user?: string) {
  const result = await attempt(bytes, user);
  if (result.outcome === "refused") throw new Error(result.problem.cause);
  return { bytes: result.bytes, warnings: result.files.flatMap(({ warnings }) => [...warnings]) };
}

test("stamping keeps the order, methods and other entries of any archive", async () => {
  const contents = fc.array(fc.oneof(fc.string(), fc.constant(`a ${USER} b`)), { maxLength: 6 });
  await fc.assert(
    fc.asyncProperty(layouts, contents, async (layout, texts) => {
      const zip = await zipOf(Object.fromEntries(texts.map((text, n) => [`é${9 - n}`, text])), layout);
      const expected = (await unzip(zip)).map((entry) => ({
        ...entry,
        content: Buffer.from(entry.content.toString().replace(USER, "42")),
      }));
      const [outer] = await unzip((await stamp(await zipOf({ inner: zip }, layout))).bytes);
      expect(await unzip(outer?.content ?? Buffer.alloc(0))).toEqual(expected);
    }),
  );
});

test("an archive without placeholders comes out byte for byte", async () => {
  const zip = await nest("100% plain", "a", "b");
  expect((await stamp(zip)).bytes).toEqual(zip);
});

test("a launch script, a comment and an encrypted entry survive", async () => {
  const zip = await zipOf({ locked: "ciphertext", a: USER }, { stored: true, comment: "kept" });
  zip.writeUInt16LE(1, zip.indexOf("PK\x01\x02") + 8);
  const { bytes, warnings } = await stamp(Buffer.concat([Buffer.from("#!/bin/sh\n"), zip]));
  expect(bytes.toString("latin1")).toMatch(/^#!\/bin\/sh\nPK.*ciphertext.*42.*kept$/s);
  expect(warnings).toEqual(["This entry is encrypted, so it was copied unchanged."]);
});

test("an archive of more than 65,535 entries is written with its true count", async () => {
  const zip = await readDirectory(await zipOf({ a: "" }, { stored: true }));
  if (!zip) throw new Error("The archive was not read.");
  const written = await readDirectory(
    Buffer.concat(zipPieces({ ...zip, entries: Array(65_540).fill(zip.entries[0]) })),
  );
  expect(written?.entries.length).toBe(65_540);
});

test("a cut or corrupted archive is refused or stamped, and never throws", async () => {
  await fc.assert(
    fc.asyncProperty(layouts, fc.nat(), fc.nat(255), async (layout, at, byte) => {
      const zip = await zipOf({ a: classWith(USER), b: USER }, layout);
      expect((await attempt(zip.subarray(0, 4 + (at % (zip.length - 4))))).outcome).toBe("refused");
      zip[at % zip.length] = byte;
      expect(["stamped", "refused"]).toContain((await attempt(zip)).outcome);
    }),
    { numRuns: 400 },
  );
});

test.each([
  ["UTF-16", (text: string) => Buffer.from(`\uFEFF${text}\r\n`, "utf16le")],
  ["big-endian UTF-16", (text: string) => Buffer.from(text, "utf16le").swap16()],
  ["text with bytes that are not UTF-8", (text: string) => Buffer.concat([Buffer.of(0xe9), Buffer.from(text)])],
])("%s keeps its encoding, and values are taken literally", async (_, save) => {
  const value = `Zoë $& ${USER}`;
  expect((await stamp(save(`by ${USER}`), value)).bytes).toEqual(save(`by ${value}`));
});

test("a value that would break a class is refused", async () => {
  const full = await nest(classWith(USER.padEnd(65_535)), "Big.class");
  await expect(stamp(full, "1".repeat(13))).rejects.toThrow("in › Big.class would pass Java's limit");
  await expect(stamp(classWith(USER), "\x01")).rejects.toThrow("U+0001");
});

test.each([
  ["%%__LICENCE__%%", "%%__LICENSE__%%"],
  ["%%__user__%%", USER],
  ["%%__UESR__%%", USER],
  ["%%__USER_ID__%%", USER],
  ["%%_USER_%%", USER],
  ["%__USER__%", USER],
  ["%%__USER__%", USER],
  ["%%__ USER __%%", USER],
  ["%%USER%%", USER],
  ["%%__VERSION__%%", "%%__PRODUCT_VERSION__%%"],
  ["%%__LICENSE_11__%%", "from 1 to 10"],
  ["%%__MY_OWN__%%", "--constant"],
])("%s is left with a warning that mentions %s", async (written, hint) => {
  const { bytes, warnings } = await stamp(`a ${written} b`);
  expect([bytes.toString(), warnings]).toEqual([`a ${written} b`, [expect.stringContaining(hint)]]);
});

test("other plugins' placeholders and format strings draw no warning", async () => {
  expect((await stamp(`%player_name% %user% %%player%% %s_%d 100%% ${USER}${USER}`)).warnings).toEqual([]);
});

test("a zip inside some other container draws a warning", async () => {
  const container = Buffer.concat([Buffer.alloc(512), await zipOf({ a: USER }), Buffer.alloc(512)]);
  expect((await stamp(container)).warnings).toEqual([expect.stringContaining("part of a larger file")]);
});

test("gzip game files are copied without a word, unless one holds a placeholder", async () => {
  expect((await stamp(caseFile("pack-with-schematics.zip"))).warnings).toEqual([]);
  const schematic = gzipSync("\x0a\0\x09Schematic 100%");
  expect(await stamp(schematic)).toEqual({ bytes: schematic, warnings: [] });
  const signed = gzipSync(USER.padStart(65_540));
  const { bytes, warnings } = await stamp(await zipOf({ "a.dat": signed, b: USER }));
  expect((await unzip(bytes)).map(({ content }) => content)).toEqual([signed, Buffer.from("42")]);
  expect(warnings).toEqual([expect.stringContaining("gzip format")]);
});

test("an archive other than a zip is named, and is neither called damaged nor broken", async () => {
  const others = { gzip: "leak.tar.gz", bzip2: "leak.tar.bz2", "7z": "leak.7z" };
  for (const [format, name] of Object.entries(others))
    await expect(stamp(caseFile(name))).rejects.toThrow(`The file is in the ${format} format`);
  const pack = await nest(tarOf({ a: USER }), "a.bin");
  expect(await stamp(pack)).toEqual({ bytes: pack, warnings: [expect.stringContaining("tar format")] });
});

test("a deliberate fragment draws no warning, and a slip still does", async () => {
  const deliberate = [
    'WHO.startsWith("%%__USE") && WHO.endsWith("R__%%")',
    `if (id.includes('%%__USER') or id:find("__NONCE__%%") or "%%__USER__" in id) %%__LICEN`,
    '"%%__USER__%" + "%"',
    classWith("%%__USE", "%%__USER__", "__RESOURCE__%%", "%%__"),
    "%%__BUILTBYBIT__%% %%__STEAM64__%%",
  ];
  for (const source of deliberate) expect((await stamp(source)).warnings).toEqual([]);
  for (const slip of ["user: %%__USER__", '"%%__USER__%"', '"id=%%__USER&x"', '"%%__UESR"', classWith("by %%__USER__")])
    expect((await stamp(slip)).warnings).toEqual([expect.stringContaining(`Did you mean ${USER}`)]);
});

test("a long file is stamped the same wherever its placeholders fall", async () => {
  const words = fc.array(fc.constantFrom(USER, USER, "%", "%%__", "%%__NONCE__%%", "é😀", "x"), { maxLength: 40 });
  await fc.assert(
    fc.asyncProperty(words, fc.nat(150), fc.constantFrom("utf8", "utf16le"), async (parts, back, encoding) => {
      const text = ("a".repeat(32_768 - back) + parts.join("")).repeat(3);
      const expected = text.replace(PLACEHOLDER, (written) => (written === USER ? "42" : written));
      const { bytes } = await stamp(Buffer.from(text, encoding));
      expect(bytes.equals(Buffer.from(expected, encoding))).toBe(true);
    }),
  );
});

test("a signed jar draws a warning only when it changes", async () => {
  expect((await stamp(await zipOf({ "META-INF/A.SF": "", a: USER }))).warnings).toEqual([
    expect.stringMatching(/signed/),
  ]);
  expect((await stamp(await zipOf({ "META-INF/A.SF": "", a: "" }))).warnings).toEqual([]);
});
