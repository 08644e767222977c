import type { DownloadProof } from "../../marketplaces/client.ts";
import type { Report } from "./findings.ts";

// Values that have no form of their own, and are known only by the label that the seller wrote before them.

type Field = keyof DownloadProof;

/** Each value goes by its name in Polymart's API or by its placeholder's. Without names, they come in this order. */
export const PROOF_NAMES: Record<Field, string[]> = {
  token: ["download_token", "verify_token"],
  productId: ["resource_id", "product_id", "resource", "product"],
  userId: ["user_id", "user"],
  nonce: ["nonce"],
  injectVersion: ["inject_version", "inject_ver"],
  agent: ["download_agent", "agent"],
  time: ["download_time", "timestamp"],
};
export const PROOF_FIELDS = Object.keys(PROOF_NAMES) as Field[];
export const NUMERIC_FIELDS: Field[] = ["productId", "userId", "time"];

const QUOTE = String.raw`(?:\\?["'\x60])?`;
/** Text is read a byte at a time, where a no-break space starts with C2. */
const GAP = String.raw`[\s\xc2]{0,20}`;
/** As in a URL, YAML, JSON, XML or source code. */
const IS = String.raw`${QUOTE}\]?${GAP}(?:=>?|:|>)${GAP}${QUOTE}`;
/** From one string of a class's constant pool to the next, as `put("nonce", "…")` compiles. */
const NEXT_CONSTANT = String.raw`(?:\x08[^]{2})?\x01\0\0`;
const VALUE = String.raw`[^\0- "'\x60,;&<>(){}\\\x7f-\xff]{1,200}`;

const spelled = (name: string): string => name.replace("_", "[_-]?");
const LABELS = PROOF_FIELDS.map((field) => `(${PROOF_NAMES[field].map(spelled).join("|")})`).join("|");
const PAIR = new RegExp(`(?<![a-z\\d])(?:${LABELS})(?:${IS}|${NEXT_CONSTANT})(${VALUE})`, "gi");
const TOKEN_LABEL = new RegExp(PROOF_NAMES.token.map(spelled).join("|"), "i");

const NUMBER = String.raw`([1-9]\d{0,10})(?![\w-]|\.\d)`;
/** SpigotMC writes its own user's number into every jar, in a URL of its own. */
const USER_ID = `(?<![\\w-])(?:polymart[_-]?)?user[_-]?id(?<!spigotmc\\.org[!-~]{0,99})${IS}`;
const SLUG = String.raw`(?:[\w-]{1,40}\.)?`;
const PROFILE = String.raw`/user/(?<=(?:^|[^\w.-]|polymart\.org|voxel\.shop)/user/)${SLUG}`;
const PATTERNS = [
  ["userNumbers", new RegExp(`(?:${USER_ID}|${PROFILE})${NUMBER}`, "gi")],
  ["memberNumbers", new RegExp(`builtbybit\\.com/members/${SLUG}${NUMBER}`, "gi")],
  ["builtByBitMarkers", new RegExp(`built[_-]?by[_-]?bit${IS}(true)\\b`, "gi")],
  ["polymartMarkers", new RegExp(`polymart${IS}(1)(?![\\w.])`, "gi")],
  ["hashedNonces", new RegExp(`nonce${IS}([\\da-f]{32})\\b`, "gi")],
] as const;

/** Rules out nearly all text in one quick pass. */
const CLUE = /token|user[_-]?id|\/user\/|by[_-]?bit|polymart|nonce/i;
const MOST_TOKENS = 20;

interface Pair {
  field: Field;
  value: string;
  at: number;
}

export function findLabelled(text: string, report: Report): void {
  if (!CLUE.test(text)) return;
  for (const [kind, pattern] of PATTERNS) {
    for (const { 0: whole, 1: value = "", index } of text.matchAll(pattern))
      report(kind, index + whole.length - value.length, index + whole.length);
  }
  if (!TOKEN_LABEL.test(text)) return;
  const pairs = [...text.matchAll(PAIR)].flatMap(pairOf);
  for (const token of pairs.filter(({ field }) => field === "token").slice(0, MOST_TOKENS)) {
    for (const reading of readingsAround(token, pairs))
      report("verifyTokens", token.at, token.at, JSON.stringify(reading));
  }
}

function pairOf(match: RegExpExecArray): Pair[] {
  const field = PROOF_FIELDS.find((_, n) => match[n + 1]);
  const value = match.at(-1) ?? "";
  if (!field || value.startsWith("%%__")) return [];
  const fitting = NUMERIC_FIELDS.includes(field) ? /^(\d+)\.?$/.exec(value)?.[1] : value;
  return fitting ? [{ field, value: fitting, at: match.index }] : [];
}

/** A label may occur more than once. The token's own values follow it, precede it or surround it: Polymart says which. */
function readingsAround(token: Pair, pairs: Pair[]): Partial<DownloadProof>[] {
  const distance = ({ at }: Pair): number => Math.abs(at - token.at);
  const sides = PROOF_FIELDS.map((field) => ({
    field,
    after: pairs.find((pair) => pair.field === field && pair.at >= token.at),
    before: pairs.findLast((pair) => pair.field === field && pair.at <= token.at),
  }));
  const choices: ((after: Pair, before: Pair) => Pair)[] = [
    (after) => after,
    (after, before) => (distance(after) <= distance(before) ? after : before),
    (_, before) => before,
  ];
  return choices.map((choose) =>
    Object.fromEntries(
      sides.map(({ field, after, before }) => [
        field,
        (after && before ? choose(after, before) : (after ?? before))?.value,
      ]),
    ),
  );
}
