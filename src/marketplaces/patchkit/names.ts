// PatchKit has no field for an app's branch, and its webhooks have none for its system, so both are read from names.

const BRANCH_WORDS = new Map(
  Object.entries({
    beta: "beta",
    alpha: "alpha",
    staging: "staging",
    test: "test",
    testing: "test",
    playtest: "test",
    dev: "dev",
    develop: "dev",
    development: "dev",
    nightly: "nightly",
  }),
);
const BEFORE = "open|closed|public|private|internal|pre";
const AFTER = "builds?|branch|channel|server|version";
/** Such as `openbeta`, `devbuild` or `testers`, but not `latest` or `devil`. */
const RUN_TOGETHER = new RegExp(`^(?:${BEFORE})?(${[...BRANCH_WORDS.keys()].join("|")})(?:${AFTER}|test|ers|s)?$`);
const ONLY_AFTER = new RegExp(`^(?:${AFTER})$`);
/** These also end ordinary titles, such as Crash Test. */
const TITLE_WORDS = ["alpha", "test", "dev"];
const CHANNEL_WORDS = ["main", "master", "default", "stable", "release", "live", "public", "production"];

const SYSTEMS = { Windows: "win(?:dows)?", macOS: "mac(?: ?os)?(?: ?x)?|osx", Linux: "linux" };
const BITS = "(?:[ _-]?(?:x86[_-]64|x86|x64|arm64|32|64)(?:[ -]?bit)?)?";
const systemIn = (words: string): RegExp => new RegExp(`(?<![a-z\\d])(?:${words})${BITS}(?![a-z\\d])`, "i");
const ANY_SYSTEM = systemIn(Object.values(SYSTEMS).join("|")).source;
/** Only at either end of a name, and a leading "Win" is a word like any other. */
const SYSTEM_AT_END = new RegExp(`[\\s_.:–(\\[-]{0,4}(?:for )?${ANY_SYSTEM}[)\\]]?$|^${ANY_SYSTEM}[_-]`, "i");

/** A name without its system: `Peaks (Windows)` and `Peaks for Mac` are both Peaks. */
export function gameIn(name: string): string {
  return name.replace(SYSTEM_AT_END, "");
}

export function systemOf(...names: (string | undefined)[]): string | undefined {
  const said = names.flatMap((name) => SYSTEM_AT_END.exec(name ?? "")?.[0] ?? []).join(" ");
  return Object.entries(SYSTEMS).find(([, words]) => systemIn(words).test(said))?.[0];
}

function wordsOf(name = ""): string[] {
  const spaced = gameIn(name).replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2");
  return spaced.toLowerCase().match(/\p{L}+/gu) ?? [];
}

/** Whether a name, such as `main` or `beta-win64`, could be that of any game's channel. */
export function namesNoGame(name: string): boolean {
  const words = wordsOf(name);
  if (words.length === 0) return gameIn(name) === "";
  return words.every((word) => BRANCH_WORDS.has(word) || CHANNEL_WORDS.includes(word));
}

/** Each word of the game's name is taken out once and in its order, and so is the whole name from the start of a word. */
function withoutGame(words: string[], game: string[]): string[] {
  const others: string[] = [];
  let next = 0;
  for (const word of words) {
    if (game.includes(word, next)) next = game.indexOf(word, next) + 1;
    else others.push(word);
  }
  const whole = game.join("");
  return others.map((word) => (word !== whole && word.startsWith(whole) ? word.slice(whole.length) : word));
}

/** Words of the game's own name say nothing: the `main` channel of Alpha Strike is no alpha. */
export function branchOfApp(app: { name: string; displayName?: string; group?: string }): string | undefined {
  const words = wordsOf(app.name);
  let telling = words;
  if (app.group && !namesNoGame(app.name)) telling = withoutGame(words, wordsOf(app.group));
  else if (!namesNoGame(app.name)) {
    const isTitle = words.join() === wordsOf(app.displayName).join();
    const last = words.filter((word) => !ONLY_AFTER.test(word)).slice(-1);
    telling = last.filter((word) => !isTitle || (BRANCH_WORDS.has(word) && !TITLE_WORDS.includes(word)));
  }
  return telling.map((word) => BRANCH_WORDS.get(RUN_TOGETHER.exec(word)?.[1] ?? "")).find(Boolean);
}
