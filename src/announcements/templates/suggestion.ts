import { editDistance } from "../../base/text.ts";

const MAX_NAME_LENGTH = 80;

/** ` Did you mean "…"?`, or nothing if no name comes close. */
export function suggestion(typed: string, names: string[]): string {
  const wanted = typed.slice(0, MAX_NAME_LENGTH).toLowerCase();
  const [nearest] = names
    .map((name) => ({ name, distance: editDistance(wanted, name.toLowerCase()) }))
    .filter(({ distance }) => distance <= Math.max(2, wanted.length / 4))
    .sort((a, b) => a.distance - b.distance);
  const name = nearest?.name ?? names.find((each) => each.endsWith(`.${wanted.split(".").at(-1)}`));
  return name ? ` Did you mean "${name}"?` : "";
}
