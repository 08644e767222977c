import type { Line, RichText, Span, TextSpan } from "../card.ts";

export type Marks = Omit<TextSpan, "text">;

export const LINE_BREAK = /\r\n|[\n\r\u2028\u2029]/;
const MARKS = ["bold", "italic", "underline", "strike", "code", "spoiler", "url", "command"] as const;

export function isBlank(line: Line): boolean {
  if ("codeBlock" in line) return line.codeBlock.trim() === "";
  return line.spans.every((span) => "text" in span && span.text.trim() === "");
}

export function isWords(span: Span): span is TextSpan & { emoji: undefined } {
  return "text" in span && !span.emoji;
}

/** Adds a span to a line, joining it to the one before when both look the same. */
export function appendSpan(spans: Span[], span: Span): void {
  if ("text" in span && span.text === "") return;
  const last = spans.at(-1);
  if (last && isWords(last) && isWords(span) && MARKS.every((mark) => last[mark] === span[mark])) {
    spans[spans.length - 1] = { ...last, text: last.text + span.text };
  } else {
    spans.push(span);
  }
}

/** Leaves one blank line between paragraphs and none at either end. */
export function squeezeBlankLines(text: RichText): RichText {
  const lines: RichText = [];
  let gap = false;
  for (const line of text) {
    const blank = isBlank(line);
    if (!blank && gap && lines.length > 0) lines.push({ spans: [] });
    if (!blank) lines.push(line);
    gap = blank;
  }
  return lines;
}
