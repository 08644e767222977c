/** Undefined if the text is not JSON. */
export function parseJson(source: string): unknown {
  try {
    return JSON.parse(source);
  } catch {
    return undefined;
  }
}

/** Decodes a file as people really save it: UTF-8 or UTF-16, with or without a BOM, with any line ending. */
export function decodeTextFile(bytes: Uint8Array): string {
  return new TextDecoder(encodingOf(bytes))
    .decode(bytes)
    .replace(/^\uFEFF+/, "")
    .replace(/\r+\n|\r/g, "\n");
}

function encodingOf([first, second]: Uint8Array): string {
  if (first === 0xff && second === 0xfe) return "utf-16le";
  if (first === 0xfe && second === 0xff) return "utf-16be";
  // Every file we read starts with an ASCII character, which UTF-16 pads with a zero byte.
  if (first && second === 0) return "utf-16le";
  if (first === 0 && second) return "utf-16be";
  return "utf-8";
}

const EDGE = "[\\s\"'`´“”„‟‘’‚‛«»‹›「」『』＂＇]";
const WRAPPING = new RegExp(`^${EDGE}+|(?<!${EDGE})${EDGE}+$`, "g");

const INVISIBLE = /[\p{Cf}\p{Default_Ignorable_Code_Point}\0]/gu;

/** Without the unseen characters that come along when text is copied from a web page or a chat. */
export function visible(text: string): string {
  return text.replace(INVISIBLE, "");
}

/** A value as people paste it, without its quotes and invisible characters. */
export function unwrap(typed: string): string {
  return visible(typed).replace(WRAPPING, "");
}

/** Insertions, deletions, changes and swaps of neighbours. */
export function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  const cell = (i: number, j: number): number => rows[i]?.[j] ?? Number.POSITIVE_INFINITY;
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    rows.push(row);
    for (let j = 1; j <= b.length; j++) {
      const change = cell(i - 1, j - 1) + Number(a[i - 1] !== b[j - 1]);
      const swap = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? cell(i - 2, j - 2) + 1 : change;
      row.push(Math.min(change, swap, cell(i - 1, j) + 1, cell(i, j - 1) + 1));
    }
  }
  return cell(a.length, b.length);
}

/** Control characters other than tab and line feed, direction overrides, and halves of surrogate pairs. */
const UNPRINTABLE = /(?![\t\n])[\p{Cc}\p{Cs}\u202A-\u202E\u2066-\u2069]/gu;

/** Leaves nothing that a terminal would act on. In `evidence`, every unseen character and line break shows as a mark. */
export function printable(text: string, { evidence = false } = {}): string {
  if (evidence) return text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, "\uFFFD");
  return text.replace(/\r\n?|[\u2028\u2029]/g, "\n").replace(UNPRINTABLE, "");
}
