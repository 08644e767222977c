import { editDistance } from "../../base/text.ts";
import { BUILTBYBIT_NAMES, PLACEHOLDER, placeholderOf } from "../catalogue.ts";
import type { Window } from "./windows.ts";

/** A sound placeholder (so that the other forms do not start inside it), or one with faulty edges. */
const LOOKALIKE = new RegExp(
  [PLACEHOLDER.source, "%{1,2}_{1,3} ?[\\w-]{2,64}(?: ?_{0,3}%{1,2})?", "__\\w{2,64}__%%", "%%\\w{2,64}%%"].join("|"),
  "g",
);

/** Text that seems meant as a placeholder but that Polymart would leave alone. */
export function* findMisspellings({ text, from, to }: Window, names: readonly string[]): Generator<string> {
  const seen = new Set<string>();
  for (const { 0: written, 1: soundName, index } of text.matchAll(LOOKALIKE)) {
    if (index < from || index >= to || seen.has(written)) continue;
    if (soundName ? names.includes(soundName) : isFragment(text, index, written, names)) continue;
    seen.add(written);
    const name = written
      .split(/[%_ ]+/)
      .filter(Boolean)
      .join("_");
    // Other plugins have placeholders like %%player%% and %_name_%, so a faulty edge needs a close name.
    const suggestion = soundName || written.includes("_") || names.includes(name) ? closest(name, names) : undefined;
    if (soundName && /^(LICENSE|PHRASE)_\d+$/.test(name) && !names.includes(name)) {
      yield `${written} is not a placeholder: the number must be from 1 to 10.`;
    } else if (soundName && BUILTBYBIT_NAMES.includes(soundName)) {
      // These are at home in a file for both marketplaces, unless Polymart's own was meant.
      if (suggestion)
        yield `${written} is BuiltByBit's, and Polymart leaves it. Its own is ${placeholderOf(suggestion)}.`;
    } else if (suggestion) {
      yield `${written} is not a placeholder. Did you mean ${placeholderOf(suggestion)}?`;
    } else if (soundName) {
      yield `${written} is not built in. If it is yours, give --constant, --sha256, --hmac or --external.`;
    }
  }
}

/**
 * Code that asks "was this replaced?" cannot hold the whole placeholder, which would be replaced too.
 * It compares with the start or the end of one, and correcting that would break the check.
 */
function isFragment(text: string, at: number, written: string, names: readonly string[]): boolean {
  const wholes = names.filter(
    (name) => placeholderOf(name).startsWith(written) || placeholderOf(name).endsWith(written),
  );
  if (wholes.length === 0) return false;
  const [before, after] = [
    text.slice(Math.max(0, at - 8), at),
    text.slice(at + written.length, at + written.length + 8),
  ];
  if (/(?:\+|\.\.)\s*["'`]$/.test(before) || /^["'`]\s*(?:\+|\.\.)/.test(after)) return true;
  // One percent sign too few is a slip of the hand.
  if (written.startsWith("%") && written.endsWith("%")) return false;
  const isOwnString = /(?:^|["'`])$/.test(before) && /^(?:$|\\?["'`])/.test(after);
  return isOwnString || !wholes.some((name) => written.includes(name));
}

function closest(name: string, names: readonly string[]): string | undefined {
  const upper = name.toUpperCase();
  let [best, least]: [string | undefined, number] = [undefined, upper.length > 5 ? 3 : 2];
  for (const candidate of names) {
    if (Math.abs(candidate.length - upper.length) >= least) continue;
    const distance = editDistance(upper, candidate.toUpperCase());
    if (distance < least) [best, least] = [candidate, distance];
  }
  return best ?? names.find((candidate) => upper === `${candidate}_ID` || candidate.endsWith(`_${upper}`));
}
