import MarkdownIt from "markdown-it";
import type { Line, RichText, Span, TextLine } from "../card.ts";
import { appendSpan, isBlank, LINE_BREAK, type Marks } from "./lines.ts";
import { fillSlots, splitSlots, type Value } from "./slots.ts";
import { webUrl } from "./urls.ts";

const inline = new MarkdownIt("zero").enable(["emphasis", "strikethrough", "backticks", "link", "escape"]);
// A link's target may be a slot, so it is checked only once that has been filled.
inline.normalizeLink = (target: string): string => target;
inline.validateLink = (): boolean => true;

const STYLES: Record<string, "bold" | "italic" | "strike"> = { strong: "bold", em: "italic", s: "strike" };
const LINE_START = /^( *)(#{1,6}|>|[-*]|\d{1,9}[.)])(?: +|$)/;
const FENCE = /^ *```\w* *$/;

type LineStyle = Omit<TextLine, "spans">;

function readLineStart(source: string): { style: LineStyle; rest: string } {
  const [start, indent = "", marker = ""] = LINE_START.exec(source) ?? [];
  if (!start) return { style: {}, rest: source.trim() };
  const rest = source.slice(start.length).trim();
  if (marker.startsWith("#")) return { style: { style: "heading" }, rest };
  if (marker === ">") return { style: { style: "quote" }, rest };
  const depth = indent.length >= 2 ? { depth: Math.floor(indent.length / 2) } : {};
  const number = Number.parseInt(marker, 10);
  return {
    style: Number.isNaN(number) ? { style: "bullet", ...depth } : { style: "numbered", number, ...depth },
    rest,
  };
}

function asLines(value: Value): RichText {
  if (value === undefined) return [];
  if (Array.isArray(value)) return value;
  if (typeof value === "object") return [{ spans: [value] }];
  return String(value)
    .split(LINE_BREAK)
    .map((text) => ({ spans: [{ text }] }));
}

function marked(spans: Span[], marks: Marks): Span[] {
  return spans.map((span) => ("text" in span ? { ...span, ...marks } : span));
}

/** A value's first line continues the sentence, unless it is a block of its own such as a list item. */
function insert(lines: RichText, value: Value, marks: Marks, around: LineStyle): void {
  asLines(value).forEach((line, index) => {
    const last = lines.at(-1);
    const isBlock = "codeBlock" in line || line.style !== undefined;
    if (!isBlock && line.spans.every((span) => "text" in span && span.text === "") && index === 0) return;
    if (index === 0 && isBlock && last && isBlank(last)) lines.pop();
    if ("codeBlock" in line) {
      lines.push(line);
      return;
    }
    const continues = index === 0 && !isBlock && last && "spans" in last;
    const target: TextLine = continues ? last : { ...(around.style === "quote" && around), ...line, spans: [] };
    if (!continues) lines.push(target);
    for (const span of marked(line.spans, marks)) appendSpan(target.spans, span);
  });
}

function readLine(source: string, values: Value[]): Line[] {
  if (source.trim() === "") return [{ spans: [] }];
  const { style, rest } = readLineStart(source);
  const lines: RichText = [{ ...style, spans: [] }];
  const open: Marks[] = [{}];
  for (const token of inline.parseInline(rest, {})[0]?.children ?? []) {
    const marks = open.at(-1) ?? {};
    if (token.nesting === -1) {
      open.pop();
    } else if (token.nesting === 1) {
      const url = webUrl(fillSlots(String(token.attrGet("href") ?? ""), values));
      const mark = STYLES[token.tag];
      open.push({ ...marks, ...(url && { url }), ...(mark && { [mark]: true }) });
    } else {
      const own = token.type === "code_inline" ? { ...marks, code: true } : marks;
      for (const value of splitSlots(token.content, values)) insert(lines, value, own, style);
    }
  }
  return lines.every(isBlank) ? [] : lines;
}

/** Reads the small Markdown of replies and templates. A line whose values all turn out empty is left out. */
export function readMarkdown(markup: string, values: Value[]): RichText {
  const parts: RichText[] = [];
  const sources = markup.split(LINE_BREAK);
  for (let at = 0; at < sources.length; at++) {
    const source = sources[at] ?? "";
    if (!FENCE.test(source)) {
      parts.push(readLine(source, values));
      continue;
    }
    const start = ++at;
    while (at < sources.length && !FENCE.test(sources[at] ?? "")) at++;
    parts.push([{ codeBlock: fillSlots(sources.slice(start, at).join("\n"), values) }]);
  }
  return parts.flat();
}
