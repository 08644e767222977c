import type { Finding } from "../scan/findings.ts";
import type { Scan } from "../scan/scan.ts";

const SHOWN = 5;

export const SIGNED_OUT_NOTE =
  "User -1 means that a free product was downloaded without signing in, so there is nobody to find.";

export const NOTHING_NOTE =
  "Polymart's obfuscator encrypts placeholder values, so they cannot be read from an obfuscated jar. A leaker may also have removed them. Only Polymart can resolve a %%__PHRASE__%%: send their support the file.";

function some(findings: Finding[]): string {
  const listed = findings.slice(0, SHOWN).map(({ value, locations }) => `${value} in ${locations[0]}`);
  return listed.join("; ") + (findings.length > SHOWN ? ` and ${findings.length - SHOWN} more` : "");
}

/** Explains what a scan met that names nobody. */
export function scanNotes({ found, unreadable, unreadableCount, capped, hasUnsearchableLicenses }: Scan): string[] {
  const faults = unreadable.slice(0, SHOWN).map(({ location, reason }) => `${location} (${reason})`);
  const more = unreadableCount > SHOWN ? ` and ${unreadableCount - SHOWN} more` : "";
  return [
    found.unreplaced.length > 0 &&
      `Unreplaced placeholders: ${some(found.unreplaced)}. This copy did not come from a paid Polymart download: it may be your own build, another marketplace's or a free one. The name may also be misspelled.`,
    found.httpErrors.length > 0 &&
      `${some(found.httpErrors)}: Polymart wrote this because the External API placeholder got no good answer at the download. 401 is a wrong signing secret and 404 a wrong URL; otherwise the bot was down or slow.`,
    found.anonymous.length > 0 && SIGNED_OUT_NOTE,
    unreadableCount > 0 && `Could not read ${faults.join("; ")}${more}. Everything else was searched.`,
    capped.length > 0 && "The file holds so many look-alike values that some were not checked.",
    hasUnsearchableLicenses &&
      "Licenses under 6 or over 1,000 bytes are not searched for in files. Paste such a license instead.",
  ].filter((note) => note !== false);
}
