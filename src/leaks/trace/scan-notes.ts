import { BUILT_IN_NAMES, BUILTBYBIT_NAMES, nameOf } from "../catalogue.ts";
import type { Finding } from "../scan/findings.ts";
import type { Scan } from "../scan/scan.ts";

const SHOWN = 5;

export const SIGNED_OUT_NOTE =
  "User -1 means that a free product was downloaded without signing in, so there is nobody to find.";

export const NOTHING_NOTE =
  "Polymart's obfuscator encrypts placeholder values, so they cannot be read from an obfuscated jar. A leaker may also have removed them. Only Polymart can resolve a %%__PHRASE__%%: send their support the file.";

export const BUILTBYBIT_NOTE =
  "BuiltByBit seems to have filled in this file's placeholders. Its member numbers are not Polymart's, and only its hashes are evidence. Send the file to BuiltByBit's support.";

function some(findings: Finding[]): string {
  const listed = findings.slice(0, SHOWN).map(({ value, locations }) => `${value} in ${locations[0]}`);
  return listed.join("; ") + (findings.length > SHOWN ? ` and ${findings.length - SHOWN} more` : "");
}

/** Explains what a scan met that names nobody. `proven`: other evidence shows that the file came from Polymart. */
export function scanNotes({ found, capped, hasUnsearchableLicenses }: Scan, proven: boolean): string[] {
  return [
    ...unreplacedNotes(found.unreplaced, proven || found.httpErrors.length > 0),
    found.httpErrors.length > 0 &&
      `${some(found.httpErrors)}: Polymart wrote this because the External API placeholder got no good answer at the download. 401 is a wrong signing secret and 404 a wrong URL; otherwise the bot was down or slow.`,
    found.anonymous.length > 0 && SIGNED_OUT_NOTE,
    capped.length > 0 && "The file holds so many look-alike values that some were not checked.",
    hasUnsearchableLicenses &&
      "Licenses under 6 or over 1,000 bytes are not searched for in files. Paste such a license instead.",
  ].filter((note) => note !== false);
}

/** Only Polymart's own placeholders say anything about where a copy came from. */
function unreplacedNotes(unreplaced: Finding[], proven: boolean): (string | false)[] {
  const among = (names: readonly string[]): Finding[] =>
    unreplaced.filter(({ value }) => names.includes(nameOf(value)));
  const own = among(BUILT_IN_NAMES);
  const known = among([...BUILT_IN_NAMES, ...BUILTBYBIT_NAMES]);
  const foreign = known.filter((finding) => !own.includes(finding));
  const custom = unreplaced.filter((finding) => !known.includes(finding));
  const meaning = proven
    ? "That part was added later or was not filled in. The rest of this report still holds."
    : "This copy did not come from a paid Polymart download: it may be your own build, another marketplace's or a free one.";
  return [
    own.length > 0 && `Unreplaced placeholders: ${some(own)}. ${meaning}`,
    foreign.length > 0 && `BuiltByBit's placeholders, which Polymart always leaves as they are: ${some(foreign)}.`,
    custom.length > 0 &&
      `Unreplaced placeholders that are not built into Polymart: ${some(custom)}. They may be another marketplace's. If one is yours, check its spelling and that it is listed under Security on your product's page.`,
  ];
}
