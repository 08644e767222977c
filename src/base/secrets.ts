import { unwrap } from "./text.ts";

/** The secrets in Polymart's examples have 16 characters, but it promises no length. */
const USUAL_LENGTH = 16;
const SHORT_BELOW = 12;

/** Capitalised words run together, as products are named. A random text all but never is. */
const NAME = /^(?:(?=.\p{Ll}*[aeiouy]|[AEIOU])\p{Lu}\p{Ll}{2,})+(?:\p{Lu}{1,3}|\d)?$/u;
const LABEL = /:$|^\(|\)$|^https?:\/\//;
const MARKS = /^[^\p{L}\p{N}]+$/u;

/** The words of a list as people type it: with commas, quotes, brackets, line breaks and comments. */
function wordsIn(typed: string): string[] {
  return typed
    .replace(/(?<=^|\s)#(?:[^\S\n][^,\n]*|$)|(?<=\S[^\S\n]+)#[^,\n]*/gm, "")
    .replace(/(?<=^|[\s,])(\p{L}+)[:=](?=[\p{L}\d]{16})/gu, "$1: ")
    .split(/[\s,;"'“”‘’，]+/)
    .map((word) => unwrap(word.replace(/^[[{<]+|[\]}>]+$/g, "")))
    .filter(Boolean);
}

/** For values that the marketplace itself will judge, such as API keys. */
export function readList(typed: string): string[] {
  return [...new Set(wordsIn(typed).filter((word) => !MARKS.test(word)))];
}

export interface Sifted {
  secrets: string[];
  /** What the seller should know. Never quotes a word, since it may be a secret after all. */
  notes: string[];
}

/**
 * Whoever guesses one secret of a list can forge a purchase, so the labels and dashes typed beside real ones must not
 * count. Where nothing looks like a real one, the words may be all that the seller has, and they stay.
 */
export function siftSecrets(typed: string): Sifted {
  const words = wordsIn(typed);
  const candidates = words.filter((word) => !MARKS.test(word) || !isShort(word));
  const long = candidates.filter((word) => !isShort(word) && !NAME.test(word) && !LABEL.test(word));
  const besideMarks = new Set(words.filter((_, at) => [at - 1, at + 1].some((next) => MARKS.test(words[next] ?? ""))));
  const real = long.filter((word) => word.length >= USUAL_LENGTH || !(besideMarks.has(word) || /^\p{L}+$/u.test(word)));
  const secrets = new Set([real, long, candidates].find((best) => best.length > 0));
  const dropped = words.filter((word) => !secrets.has(word)).length;
  const notes = [...secrets].some(isShort) ? [GUESSABLE] : [];
  if (dropped > 0) {
    const which =
      dropped === 1 ? "1 word is left out, because it is" : `${dropped} words are left out, because each is`;
    notes.unshift(`${which} too short for a secret or looks like a label. Enter only the secrets themselves.`);
  }
  return { secrets: [...secrets], notes };
}

export function isShort(secret: string): boolean {
  return secret.length < SHORT_BELOW;
}

export const GUESSABLE = `A secret of under ${SHORT_BELOW} characters works, but can be guessed. Check that it is whole, or replace it with a longer one.`;
