import { unwrap } from "../../base/text.ts";
import type { Vault } from "../../storage/vault.ts";

export const MAX_KEY_LENGTH = 500;

const DASHES = /\s*[\p{Pd}\u2212\u2043\u30FC]\s*/gu;
const KEY_WORDS = "(?:(?:here is|here['’]s|my|your|the|product|game|licen[cs]e|key|serial|code)[ _-]?)+";
/** Any words before a colon and a space, in whatever language. A key may hold a colon, so without the space only known ones. */
const LABEL = new RegExp(
  `^(?:${KEY_WORDS}[*_]*\\s*[:=]|${KEY_WORDS}(?<= )(?:(?:is|[-–—#])\\s|(?=\\w+-[\\w-]+$))|\\p{L}(?:[\\p{L}\\p{M}'’"() *_-]|[ #]\\d{1,4}){0,60}:[*_]*\\s|\\p{L}+：)`,
  "iu",
);
/** Spoilers, bold, italics, quotations, bullets, emoji, brackets and the punctuation of a sentence. */
const DRESSING = /^(?:[|*_~<>([•\p{Extended_Pictographic}]|[-#]+\s)+|[|*_~>)\].,;!?。…\p{Extended_Pictographic}]+$/gu;

/** Reads `LICENSE_3=key` and `%%__LICENSE_3__%% = key`. Any other text is the key itself. */
export function splitNumber(typed: string): { text: string; number?: number } {
  const named = /^(?:%%__)?LICENSE(?:_(\d{1,2}))?(?:__%%)?\s*[=:](.+)$/is.exec(unwrap(typed));
  return { text: named?.[2] ?? typed, number: Number(named?.[1]) || undefined };
}

/** The key alone, out of the way that people quote one in a chat or a receipt. */
export function bareKey(typed: string): string {
  let key = unwrap(typed.slice(0, MAX_KEY_LENGTH).replace(/^\s*```\w*\n/, ""));
  for (let before = ""; key !== before; ) {
    before = key;
    key = unwrap(key.replace(DRESSING, "").replace(LABEL, ""));
  }
  return key.normalize("NFKC").replace(DASHES, "-");
}

/** What the buyer may have meant, likeliest first. A license can hold any character, so the raw text is among them. */
export function spellingsOf(named: string): string[] {
  const typed = splitNumber(named).text;
  const bare = bareKey(typed);
  const inner = /^(["'`])(.+)\1$/s.exec(typed.trim())?.[2];
  const spellings = [bare, bare.replace(/\s+/g, "-"), bare.replace(/\s+/g, ""), unwrap(typed), inner, typed.trim()];
  return [...new Set(spellings)].filter((spelling): spelling is string => Boolean(spelling));
}

/**
 * Identifies a key without storing it. Case, spaces and dashes are ignored here, so that a marketplace that forgives
 * them cannot let one key serve several members. Stored hashes depend on every character of this, so it shares no
 * pattern with the code that tidies input.
 */
export function keyHashOf(vault: Vault, shopId: string, key: string): string {
  return vault.fingerprint(
    "key",
    shopId,
    key
      .replace(/[\p{Cf}\0]/gu, "")
      .replace(/^[\s"'`“”‘’]+|[\s"'`“”‘’]+$/g, "")
      .replace(/[\s\-‐–—]/g, "")
      .toLowerCase(),
  );
}

/** The hashes under which a typed key may be stored, likeliest first. */
export function keyHashesOf(vault: Vault, shopId: string, typed: string): string[] {
  return [...new Set(spellingsOf(typed).map((key) => keyHashOf(vault, shopId, key)))];
}

/** Enough to tell two keys apart, and never more than a third of one. */
export function hintOf(key: string): string {
  const characters = [...key];
  return `…${characters.slice(characters.length - Math.min(4, Math.floor(characters.length / 3))).join("")}`;
}

export interface Mistake {
  advice: string;
  /** Keys have no fixed format, so a mere resemblance is checked with the marketplace first. */
  certain: boolean;
  /** It makes sense only in a shop whose buyers link accounts. */
  aboutLinking?: boolean;
}

const PAYMENT = "That looks like a payment ID, not a license key.";

const MISTAKES: [RegExp, Mistake][] = [
  [
    /%%__\w+__%%/,
    {
      certain: true,
      advice:
        "That is a placeholder, not a key, so this copy was not downloaded with your purchase. Sign in where you bought it, and download it again.",
    },
  ],
  [/^(?:(?:pi|ch|py|txn|cs_live|cs_test)_\w{14,}|PAYID-\w{10,}|tbx-[\w-]{10,})$/, { certain: true, advice: PAYMENT }],
  [/^[A-Z\d]{17}$/, { certain: false, advice: PAYMENT }],
  [
    /^[a-z\d]{3}-[a-z\d]{3}(?:-[a-z\d]+)?$/i,
    {
      certain: false,
      aboutLinking: true,
      advice: "That looks like an account link token, not a license key. Enter it with /link token: instead.",
    },
  ],
];

export function mistakeIn(typed: string): Mistake | undefined {
  if (typed.length > MAX_KEY_LENGTH)
    return { certain: true, advice: `That is over ${MAX_KEY_LENGTH} characters. Paste just the key.` };
  const key = unwrap(splitNumber(typed).text);
  if (!key) return { certain: true, advice: "That is empty. Paste your license key." };
  return MISTAKES.find(([pattern]) => pattern.test(key) || pattern.test(bareKey(key)))?.[1];
}
