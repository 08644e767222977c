import type { Line, RichText, Span } from "../card.ts";
import { isBlank, isWords } from "./lines.ts";
import { plainSpan } from "./plain.ts";
import { isBareLink } from "./urls.ts";

const graphemes = new Intl.Segmenter("en", { granularity: "grapheme" });

/** The first `most` UTF-16 units at most. An emoji made of several characters is kept whole or not at all. */
export function startOf(text: string, most: number): string {
  if (text.length <= most) return text;
  return text.slice(0, graphemes.segment(text.slice(0, most + 2)).containing(most)?.index ?? most);
}

/** Shortens plain text to `most` UTF-16 units, wherever that falls among its words. */
export function clip(text: string, most: number): string {
  return text.length <= most ? text : `${startOf(text, most - 1)}…`;
}

/** A longer run without spaces is not a word, and is cut where it must be. */
const LONGEST_WORD = 30;

function cut(text: string, length: number, followsText: boolean): string {
  const end = startOf(text, length).length;
  const space = Math.max(text.lastIndexOf(" ", end), text.lastIndexOf("\n", end), followsText ? 0 : -1);
  return text.slice(0, space >= 0 && end - space <= LONGEST_WORD ? space : end).trimEnd();
}

/** At most `limit` UTF-16 units, ending at a word where possible and never inside a character. */
export function shortenString(text: string, limit: number): string {
  if (text.length <= limit) return text;
  return limit < 1 ? "" : `${cut(text, limit - 1, false)}…`;
}

function lengthOf(line: Line): number {
  if ("codeBlock" in line) return line.codeBlock.length;
  return line.spans.reduce((sum, span) => sum + plainSpan(span).length, 0);
}

function cutLine(line: Line, length: number, followsText: boolean): Line {
  if ("codeBlock" in line) return { ...line, codeBlock: cut(line.codeBlock, length, followsText) };
  const spans: Span[] = [];
  let room = length;
  for (const span of line.spans) {
    const size = plainSpan(span).length;
    if (size > room) {
      const divisible = isWords(span) && !isBareLink(span);
      const text = divisible ? cut(span.text, room, followsText || spans.length > 0) : "";
      if (text !== "") spans.push({ ...span, text });
      break;
    }
    spans.push(span);
    room -= size;
  }
  return { ...line, spans };
}

function endWith(lines: RichText, ending: string): RichText {
  const kept = lines.slice(0, lines.findLastIndex((line) => !isBlank(line)) + 1);
  const last = kept.at(-1);
  if (!last || "codeBlock" in last) return [...kept, { spans: [{ text: ending }] }];
  return kept.with(-1, { ...last, spans: [...last.spans, { text: ending }] });
}

/** Keeps about `length` characters, with their formatting. Text that is short enough is returned itself. */
export function shorten(text: RichText, length: number, ending: string = "…"): RichText {
  let room = length;
  for (const [index, line] of text.entries()) {
    const size = lengthOf(line);
    if (size > room) return endWith([...text.slice(0, index), cutLine(line, Math.max(room, 0), index > 0)], ending);
    room -= size + 1;
  }
  return text;
}
