import type { Card, RichText, Span } from "../card.ts";
import { oneLine } from "./characters.ts";
import { isBlank } from "./lines.ts";
import { plainSpan } from "./plain.ts";

/** The first line that has words, without its formatting or what a spoiler hides. */
export function firstLine(text: RichText): Span[] {
  const lines = text.map((line) => {
    const spans: Span[] = "spans" in line ? line.spans : [{ text: line.codeBlock.trim(), spoiler: line.spoiler }];
    return spans.flatMap((span): Span[] => {
      if (!("text" in span)) return [span];
      return span.spoiler || span.emoji ? [] : [{ text: span.text }];
    });
  });
  return lines.find((spans) => !isBlank({ spans })) ?? [];
}

/** A card in one line, for a reader who sees nothing else of it. After a title, only a whole sentence helps. */
export function summaryOf({ title = "", body, fields = [] }: Card): RichText {
  const heading = oneLine(title);
  const named = fields.map(({ name, value }) => ({ spans: [{ text: `${name}: ` }, ...firstLine(value)] }));
  const opening = firstLine([...body, ...(heading === "" ? named : [])]);
  const spans = heading === "" || /[.!?]$/.test(opening.map(plainSpan).join("")) ? opening : [];
  const separator = heading === "" || spans.length === 0 ? "" : /[.!?:]$/.test(heading) ? " " : ". ";
  return [{ spans: [{ text: heading + separator }, ...spans] }];
}
