import { unwrap } from "./text.ts";

/** The secrets in Polymart's examples have 16 characters, but it promises no length. */
const USUAL_LENGTH = 16;
const SHORT_BELOW = 12;

/** Capitalised words run together, as products are named. A random text all but never is. */
const NAME = /^(?:(?=.\p{Ll}*[aeiouy]|[AEIOU])\p{Lu}\p{Ll}{2,})+(?:\p{Lu}{1,3}|\d|20\d\d)?$/u;
const ONE_CASE = /^(?:\p{Lu}?\p{Ll}{4,}|\p{Lu}{4,})$/u;
const NUMBERED = /^\p{L}{0,6}\d{0,4}$/u;
const LABEL = /:$|^\(|\)$|^https?:\/\//;
const MARKS = /^[^\p{L}\p{N}]+$/u;

/** The words of a list as people type it: with commas, quotes, brackets, line breaks and comments. */
function wordsIn(typed: string): string[] {
  return typed
    .replace(/(?<=^|\s)#(?:[^\S\n][^,\n]*|$)|(?<=\S[^\S\n]+)#[^,\n]*/gm, "")
    .replace(/(?<=^|[\s,])(\p{L}[\p{L}\d_-]*)[:=](?=[\p{L}\d]{16})/gu, (whole, name: string) =>
      /^\p{L}+$/u.test(name) || isWordy(name) ? `${name}: ` : whole,
    )
    .split(/[\s,;"'“”‘’，]+/)
    .map((word) => unwrap(word.replace(/^[[{<]+|[\]}>]+$/g, "").replace(/^(\*\*|\|\|)(.+)\1$/, "$2")))
    .filter(Boolean);
}

/** Made of words and small numbers, as `super-vaults-v2` is and a random text is not. */
function isWordy(word: string): boolean {
  if (/(?![a-z])\p{L}/iu.test(word)) return true;
  const parts = word.split(/[-_./:()]/).map((part) => part.replace(/(?<=^\p{L}\p{Ll}{3,})\d{1,4}$/u, ""));
  const isWord = (part: string): boolean => ONE_CASE.test(part) || NAME.test(part);
  return parts.some(isWord) && parts.every((part) => isWord(part) || NUMBERED.test(part));
}

const looksRandom = (word: string): boolean =>
  /^(?=.*\p{L})[!-~]{8,}$/u.test(word) && !isWordy(word) && !LABEL.test(word);

/** Length cannot tell these from secrets, but their company can. A secret that is made of words stays if it is listed alone. */
function labelsIn(typed: string): Set<string> {
  // A saved list has lost its lines, but a dash or # in it still joins a label to its secret.
  const entries = typed
    .replace(/\n[-–—=#>→]+\n/g, " - ")
    .split(/[\n,;，]/)
    .map(wordsIn);
  const generated = entries.flat().some((word) => !isShort(word) && looksRandom(word));
  return new Set(
    entries.flatMap((words) =>
      words.filter((word, at) => {
        if (!isWordy(word)) return false;
        if (generated && ONE_CASE.test(word)) return true;
        if (words.some((other) => looksRandom(other) && (isShort(word) || !isShort(other)))) return true;
        const [dash = "", next = ""] = words.slice(at + 1);
        return (
          words.length === 3 &&
          MARKS.test(dash) &&
          next.length >= USUAL_LENGTH &&
          !NAME.test(next) &&
          !ONE_CASE.test(next)
        );
      }),
    ),
  );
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
  const labels = labelsIn(typed);
  const candidates = words.filter((word) => !labels.has(word) && (!MARKS.test(word) || !isShort(word)));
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

export const GUESSABLE = `A secret of under ${SHORT_BELOW} characters works, but can be guessed. Check that you copied all of it, or replace it with a longer one.`;
