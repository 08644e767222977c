const MAX_NAME_LENGTH = 80;

function editDistance(from: string, to: string): number {
  let row = Array.from({ length: to.length + 1 }, (_, index) => index);
  for (let i = 1; i <= from.length; i++) {
    const next = [i];
    for (let j = 1; j <= to.length; j++) {
      const swap = (row[j - 1] ?? 0) + (from[i - 1] === to[j - 1] ? 0 : 1);
      next.push(Math.min(swap, (row[j] ?? 0) + 1, (next[j - 1] ?? 0) + 1));
    }
    row = next;
  }
  return row[to.length] ?? 0;
}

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
