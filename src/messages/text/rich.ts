import type { RichText, Span, TextSpan } from "../card.ts";
import { commandName, STARTS_WITH_COMMAND } from "./commands.ts";
import { LINE_BREAK } from "./lines.ts";
import { readMarkdown } from "./markdown.ts";
import { fillSlots, slot, type Value } from "./slots.ts";
import { webUrl } from "./urls.ts";

/** The written parts are Markdown, in which a command is marked as one. Interpolated values are always literal, wherever they stand. */
export function rich(parts: TemplateStringsArray, ...values: Value[]): RichText {
  return compose(parts, values);
}

function compose(parts: readonly string[], values: Value[]): RichText {
  const markup = parts.map((part, index) => (index === 0 ? part : slot(index - 1) + part)).join("");
  const all = [...values];
  const marked = markup.replace(/`([^`\n]+)`/g, (written, inside: string) =>
    STARTS_WITH_COMMAND.test(inside) ? slot(all.push(commandName(fillSlots(inside.slice(1), values))) - 1) : written,
  );
  return markup === "" ? [] : readMarkdown(marked, all);
}

/** Literal text, which may have several lines. */
export function text(literal: string): RichText {
  if (literal === "") return [];
  return literal.split(LINE_BREAK).map((line) => ({ spans: line === "" ? [] : [{ text: line }] }));
}

export function code(literal: string): Span {
  return { text: literal, code: true };
}

/** Plain text unless the address is http(s). */
export function link(label: string, url: string | undefined): TextSpan {
  return url !== undefined && webUrl(url) ? { text: label, url } : { text: label };
}

export function codeBlock(literal: string): RichText {
  return [{ codeBlock: literal }];
}

export function member(id: string): Span {
  return { mention: "member", id };
}

export function role(id: string, name?: string): Span {
  return { mention: "role", id, name };
}

export function channel(id: string): Span {
  return { mention: "channel", id };
}

export function time(ms: number): Span {
  return { time: ms };
}

/** One bullet per item. Lists inside an item move one level in. */
export function bullets(items: RichText[]): RichText {
  return items.flatMap((item) =>
    item.map((line, index) => {
      if ("codeBlock" in line) return line;
      if (index === 0) return { spans: line.spans, style: "bullet" as const };
      return line.style === "bullet" || line.style === "numbered" ? { ...line, depth: (line.depth ?? 0) + 1 } : line;
    }),
  );
}

export function joinInline(items: (Span | RichText | string)[], separator: string = ", "): RichText {
  const values = items.flatMap((item, index): Value[] => (index === 0 ? [item] : [separator, item]));
  return compose(Array<string>(values.length + 1).fill(""), values);
}
