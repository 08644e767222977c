import { editDistance } from "../../base/text.ts";
import { PLACEHOLDER, placeholderOf } from "../catalogue.ts";

/** A sound placeholder (so that the other forms do not start inside it), or one with faulty edges. */
const LOOKALIKE = new RegExp(
  [PLACEHOLDER.source, "%{1,2}_{1,3} ?[\\w-]{2,64}(?: ?_{0,3}%{1,2})?", "__\\w{2,64}__%%", "%%\\w{2,64}%%"].join("|"),
  "g",
);

/** Text that seems meant as a placeholder but that Polymart would leave alone. */
export function* findMisspellings(text: string, names: readonly string[]): Generator<string> {
  for (const { 0: written, 1: soundName } of text.matchAll(LOOKALIKE)) {
    if (soundName && names.includes(soundName)) continue;
    const name = written
      .split(/[%_ ]+/)
      .filter(Boolean)
      .join("_");
    // Other plugins have placeholders like %%player%% and %_name_%, so a faulty edge needs a close name.
    const suggestion = soundName || written.includes("_") || names.includes(name) ? closest(name, names) : undefined;
    if (soundName && /^(LICENSE|PHRASE)_\d+$/.test(name) && !names.includes(name)) {
      yield `${written} is not a placeholder: the number must be from 1 to 10.`;
    } else if (suggestion) {
      yield `${written} is not a placeholder. Did you mean ${placeholderOf(suggestion)}?`;
    } else if (soundName) {
      yield `${written} is not built in. If it is yours, give --constant, --sha256, --hmac or --external.`;
    }
  }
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
