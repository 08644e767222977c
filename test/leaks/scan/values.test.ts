import { createHash, createPublicKey } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { addLicense, licensePages } from "../../../src/customers/keys/license-filter.ts";
import { encodeModifiedUtf8 } from "../../../src/leaks/archive/class-file.ts";
import { confirmLicenses } from "../../../src/leaks/scan/findings.ts";
import { scanFile } from "../../../src/leaks/scan/scan.ts";
import { classWith } from "../../support/jars.ts";
import { MARK, scan, VENDOR_KEY, VENDOR_SIGNATURE, valuesOf } from "../examples.ts";

const hashOf = (text: string) => createHash("sha256").update(text).digest("hex");
const HASH = hashOf("7");
const LICENSE = "AbCd-Ef-GhIj";
const EXPECTED = {
  marks: [MARK],
  licenseCandidates: [LICENSE],
  signatures: [VENDOR_SIGNATURE],
  signatureCandidates: [],
  publicKeys: [VENDOR_KEY],
  hashes: [HASH],
  hashCandidates: [],
  unreplaced: ["%%__LICENSE_3__%%"],
  httpErrors: ["ERROR_HTTP_502_LEN_17"],
  anonymous: ["user/-1"],
};
const STRINGS = [...Object.values(EXPECTED).flat(), "https://polymart.org/user/-12"];
const TEXT = STRINGS.join("\r\n");

async function everythingIn(bytes: Buffer) {
  const { found } = await scan(bytes, [LICENSE]);
  return Object.fromEntries(Object.entries(found).map(([kind, findings]) => [kind, valuesOf(findings)]));
}

test.each([
  ["UTF-8", Buffer.from(TEXT)],
  ["UTF-16 with a byte-order mark", Buffer.from(`\uFEFF${TEXT}`, "utf16le")],
  ["big-endian UTF-16 without one", Buffer.from(TEXT, "utf16le").swap16()],
  ["UTF-16 inside a binary file", Buffer.concat([Buffer.of(0x4d, 0x5a, 0x90), Buffer.from(TEXT, "utf16le")])],
  ["a class file", classWith(...STRINGS)],
  ["a class file that is cut short", classWith(...STRINGS).subarray(0, -30)],
])("every kind of value is found in %s", async (_, bytes) => {
  expect(await everythingIn(bytes)).toEqual(EXPECTED);
});

test("values are found whole wherever they fall in a large file", async () => {
  await fc.assert(
    fc.asyncProperty(fc.nat(3000), fc.constantFrom("utf8", "utf16le"), async (back, encoding) => {
      expect(await everythingIn(Buffer.from(`${" ".repeat(65_536 - back)}${TEXT}`, encoding))).toEqual(EXPECTED);
    }),
  );
});

test("values are found when glued to other text", async () => {
  const { found } = await scan(`abc${MARK}def id${HASH}ff sig_${VENDOR_SIGNATURE}_v2 key${VENDOR_KEY}x`);
  expect(valuesOf(found.marks)).toEqual([MARK]);
  expect(valuesOf(found.hashCandidates)).toContain(HASH);
  expect(valuesOf(found.signatureCandidates)).toContain(VENDOR_SIGNATURE);
  expect(valuesOf(found.publicKeys)).toEqual([VENDOR_KEY]);
});

test("a PEM key is reported as Polymart writes it", async () => {
  const key = createPublicKey({ key: Buffer.from(VENDOR_KEY, "base64url"), format: "der", type: "spki" });
  expect(valuesOf((await scan(key.export({ format: "pem", type: "spki" }))).found.publicKeys)).toEqual([VENDOR_KEY]);
});

test("a license of any characters is found inside any text, in every encoding", async () => {
  const text = (minLength: number) => fc.string({ unit: "grapheme", minLength, maxLength: 40 });
  await fc.assert(
    fc.asyncProperty(text(6), text(0), text(0), async (license, before, after) => {
      const whole = before + license + after;
      for (const bytes of [whole, Buffer.from(`\uFEFF${whole}`, "utf16le"), classWith(encodeModifiedUtf8(whole))]) {
        expect(valuesOf((await scan(bytes, [license])).found.licenseCandidates)).toContain(license);
      }
    }),
  );
});

test("a filter saved page by page finds its licenses and hardly anything else", async () => {
  const saved = new Map<number, Buffer>();
  for (let n = 0; n < 5000; n++) {
    const license = hashOf(`known ${n}`).slice(0, 12);
    const loaded = new Map<number, Buffer>();
    for (const page of licensePages(license)) loaded.set(page, Buffer.from(saved.get(page) ?? Buffer.alloc(2048)));
    addLicense(loaded, license);
    expect([...loaded.keys()]).toEqual(licensePages(license));
    for (const [page, bits] of loaded) saved.set(page, bits);
  }
  const text = Array.from({ length: 5000 }, (_, n) => hashOf(n === 77 ? "known 77" : `other ${n}`)).join("");
  const result = await scanFile({ name: "leak", load: async () => Buffer.from(text), licenseFilter: saved });
  expect(result).toMatchObject({ found: { licenseCandidates: [{ value: hashOf("known 77").slice(0, 12) }] } });
});

test("a license that is only part of a longer one does not count", async () => {
  const known = ["KEY-001", "KEY-0012"];
  const { found } = await scan("KEY-0012", known);
  expect(valuesOf(confirmLicenses(found.licenseCandidates, new Set(known)))).toEqual(["KEY-0012"]);
  expect(confirmLicenses(found.licenseCandidates, new Set())).toEqual([]);
});

test("the result says when a license cannot be looked for", async () => {
  expect((await scan("abc", ["abc"])).hasUnsearchableLicenses).toBe(true);
  expect((await scan("abc", [LICENSE])).hasUnsearchableLicenses).toBe(false);
});

test("a flood of one kind is capped, said to be, and hides nothing else", async () => {
  const { found, capped } = await scan(`${Array.from({ length: 10_001 }, (_, n) => hashOf(`${n}`)).join()} ${MARK}`);
  expect([capped, found.hashes.length, valuesOf(found.marks)]).toEqual([["hashes"], 10_000, [MARK]]);
});
