import { createHash } from "node:crypto";

export type Random = ReturnType<typeof seeded>;

/** Each purpose has its own sequence, so that the timing of one cannot shift another. */
export function seeded(seed: number, purpose: string) {
  let drawn = 0;
  const next = () => createHash("sha256").update(`${seed} ${purpose} ${drawn++}`).digest().readUInt32BE() / 2 ** 32;
  const below = (limit: number) => Math.floor(next() * limit);
  return { next, below, pick: <T>(choices: readonly T[]) => choices[below(choices.length)] as T };
}
