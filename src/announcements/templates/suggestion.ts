import { editDistance } from "../../base/text.ts";

const MAX_NAME_LENGTH = 80;

/** Words that people take for one another. */
const SYNONYMS = [
  "product resource plugin app game",
  "buyer user customer player",
  "version update release",
  "title name display_name username",
  "label number version name",
  "subtitle tagline summary",
  "url link page",
  "image picture thumbnail icon logo img",
  "changelog changes notes description patch_notes release_notes",
  "member discord mention",
  "time date timestamp",
  "store marketplace",
  "color colour",
].map((words) => words.split(" "));

/** The name as typed first, and then with other words for its parts. */
function rewordings(typed: string): string[] {
  const [first = [], second] = typed
    .split(".", 2)
    .map((word) => [word, ...SYNONYMS.filter((words) => words.includes(word)).flat()]);
  return second ? first.flatMap((group) => second.map((member) => `${group}.${member}`)) : first;
}

/** ` Did you mean "…"?`, or nothing if no name comes close in meaning or in spelling. */
export function suggestion(typed: string, names: string[]): string {
  const wanted = typed.slice(0, MAX_NAME_LENGTH).toLowerCase();
  const [nearest] = names
    .map((name) => ({ name, distance: editDistance(wanted, name.toLowerCase()) }))
    .filter(({ distance }) => distance <= Math.max(2, wanted.length / 4))
    .sort((a, b) => a.distance - b.distance);
  const last = wanted.split(".").at(-1) ?? "";
  const name =
    [wanted, wanted.replace("_", ".")].flatMap(rewordings).find((each) => names.includes(each)) ??
    nearest?.name ??
    rewordings(last).find((each) => names.includes(each)) ??
    names.find((each) => each.endsWith(`.${last}`));
  return name ? ` Did you mean "${name}"?` : "";
}
