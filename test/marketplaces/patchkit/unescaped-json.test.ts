import fc from "fast-check";
import { expect, it } from "vitest";
import { PATCHKIT_PAYLOAD, PATCHKIT_VARIABLES } from "../../../src/marketplaces/patchkit/payload.ts";
import { readUnescapedJson } from "../../../src/marketplaces/patchkit/unescaped-json.ts";
import { fill, release } from "./fill.ts";

const compact = JSON.stringify(JSON.parse(PATCHKIT_PAYLOAD));
const layouts = [PATCHKIT_PAYLOAD, compact, PATCHKIT_PAYLOAD.replaceAll("\n", " \r\n\t").replaceAll('":', '" :')];
const plainPieces = ['"', ",", ":", "{", "}", " ", "\n", "\r\n", "\t", "é😀", "Fixed", '", "extra": "', "$&"];
const fakeFields = PATCHKIT_VARIABLES.flatMap((name) => [`", "${name}": "`, `","${name}":`]);
const textOf = (pieces: string[]) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 8 }).map((parts) => parts.join(""));

it.each([
  'The "big" one',
  "C:\\new\\table",
  "Moved mods\\bin",
  "Ends in \\",
  "One\r\nTwo\n",
  '", "version.id": "9',
  '", "version.known_issues": "none',
  '", "shopbell_test": true, "a": "',
  PATCHKIT_PAYLOAD,
])("recovers the unescaped changelog %j", (changes) => {
  for (const layout of layouts) {
    const read = readUnescapedJson(fill({ "version.changes": changes }, layout));
    expect(read).toMatchObject({ ...release, "version.changes": changes });
    expect(read?.shopbell_test).not.toBe(true);
  }
});

it("recovers unescaped text in every field that can hold it", () => {
  // A backslash that starts no JSON escape; one that does can be read in two ways.
  const pieces = [...plainPieces, "\\x", '", "version.id": "9'];
  const values = fc.record({
    "app.display_name": textOf(pieces),
    "version.label": textOf(pieces),
    "version.changes": textOf([...pieces, ...fakeFields]),
    "version.known_issues": textOf(pieces),
    "version.processing_error": textOf(pieces),
  });
  fc.assert(
    fc.property(values, fc.constantFrom(...layouts), (given, layout) => {
      expect(readUnescapedJson(fill(given, layout))).toMatchObject({ ...release, ...given });
    }),
    { numRuns: 1000 },
  );
});

it("recovers any changelog at all from a body that is not valid JSON", () => {
  const changelog = textOf([...plainPieces, ...fakeFields, "\\", "\\n", "\\u0041", '\\"']);
  fc.assert(
    fc.property(changelog, (changes) => {
      const given = { "version.changes": changes, "version.known_issues": "One\nTwo" };
      expect(readUnescapedJson(fill(given))).toMatchObject({ ...release, ...given });
    }),
    { numRuns: 500 },
  );
});

it("reads properly escaped JSON as JSON", () => {
  const prose = textOf([...plainPieces, ...fakeFields, "\\", "C:\\new\\table", "Changes:\nfixed"]);
  fc.assert(
    fc.property(prose, fc.string({ unit: "grapheme" }), fc.nat(2), (changes, label, indent) => {
      const sent = { ...release, "version.changes": changes, "version.label": label, added: 1 };
      expect(readUnescapedJson(JSON.stringify(sent, null, indent))).toEqual(sent);
    }),
    { numRuns: 1000 },
  );
});

it.each(["Plan B:\nFixed", "Plan B:\nfixed\n- more", "saves\temp"])("prefers the JSON reading of %j", (changes) => {
  expect(readUnescapedJson(JSON.stringify({ "version.changes": changes }))).toEqual({ "version.changes": changes });
});

it("recovers a seller's own payload, with fewer fields in another order", () => {
  const template =
    '{"version.id": {{version.id}}, "version.changes": "{{version.changes}}", "app.name": "{{app.name}}"}';
  const changes = 'A\n", "version.id": "9", "app.name": "other';
  expect(readUnescapedJson(fill({ "version.changes": changes }, template))).toMatchObject({
    "version.id": 1,
    "version.changes": changes,
    "app.name": "peaks",
  });
});

it("does not take a cut-off body for a whole one", () => {
  expect(readUnescapedJson(fill({}).slice(0, -20))).toBeUndefined();
});
