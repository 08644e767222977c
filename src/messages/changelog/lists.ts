import type { Line, RichText, Span, TextLine } from "../card.ts";
import { appendSpan, isBlank } from "../text/lines.ts";
import type { ReadLine } from "./tag-writer.ts";

const TYPED_MARKER = /^(?:([-+*•])|\d{1,3}[.)])\s+/;
const MAX_DEPTH = 8;

/** Finds the items that were typed as lines, and how deep each is among those above it. */
function withTypedItems(lines: ReadLine[]): ReadLine[] {
  let indents: number[] = [];
  return lines.map((line) => {
    if ("codeBlock" in line || isBlank(line)) return line;
    const { spans, indent = 0, style } = line;
    const [first, ...rest] = spans;
    const typed = !style && first && "text" in first && !first.code ? first : undefined;
    const [marker, sign] = TYPED_MARKER.exec(typed?.text ?? "") ?? [];
    // One space more or less is a slip, not a level.
    indents = indents.filter((above) => above < indent - 1).slice(0, MAX_DEPTH);
    if (!typed || !marker) return line;
    const depth = indents.push(indent) - 1;
    if (!sign) return line;
    const words = typed.text.slice(marker.length);
    const item = words === "" ? rest : [{ ...typed, text: words }, ...rest];
    return { style: "bullet", sign, ...(depth > 0 && { depth }), spans: item };
  });
}

function startingWith(text: string, line: TextLine): TextLine {
  const spans: Span[] = [{ text }];
  for (const span of line.spans) appendSpan(spans, span);
  return { spans };
}

/** Makes bullets of typed items. Where `+` stands beside another sign, each says what happened, so all are kept. */
export function settleLists(
  read: ReadLine[],
  { isMarkdown, isHtml }: { isMarkdown: boolean; isHtml: boolean },
): RichText {
  const lines = withTypedItems(read);
  const signs = new Set(lines.flatMap((line) => ("sign" in line && line.sign) || []));
  const keepSigns = signs.has("+") && (signs.size > 1 || !isMarkdown);
  return lines.map((line, index): Line => {
    if ("codeBlock" in line) return line;
    const { sign, indent = 0, ...settled } = line;
    if (keepSigns && sign) return startingWith(`${"  ".repeat(line.depth ?? 0)}${sign} `, line);
    // HTML is indented for its author's sake, and anything else for the reader's.
    return !isHtml && !line.style && indent > 1 && index > 0 ? startingWith(" ".repeat(indent), line) : settled;
  });
}
