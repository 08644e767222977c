import { printable } from "../../base/text.ts";
import type { Field, Line, RichText, Span } from "../card.ts";
import { oneLine } from "./characters.ts";
import { honestLinks } from "./honest-links.ts";
import { appendSpan, squeezeBlankLines } from "./lines.ts";
import { isShowableTime, plainSpan } from "./plain.ts";
import { linkify, webUrl } from "./urls.ts";

function tidySpan(span: Span): Span {
  if ("time" in span && isShowableTime(span.time)) return span;
  if ("mention" in span && /^[\w-]{1,32}$/.test(span.id)) return span;
  const text = printable(plainSpan(span)).replace(/[\t\n]/g, " ");
  if (!("text" in span)) return { text };
  return { ...span, text, url: text.trim() === "" ? undefined : webUrl(span.url) };
}

function tidyLine(line: Line): Line {
  if ("codeBlock" in line) return { ...line, codeBlock: printable(line.codeBlock) };
  const joined: Span[] = [];
  for (const span of line.spans) appendSpan(joined, tidySpan(span));
  const spans = joined.flatMap((span): Span[] => ("text" in span ? linkify(span) : [span]));
  return { ...line, spans: honestLinks(spans) };
}

/** What renderers work from: printable characters, spans without line breaks, and only sound links, IDs and times. */
export function tidy(text: RichText): RichText {
  return squeezeBlankLines(text.map(tidyLine));
}

/** Fields without a value are left out. */
export function tidyFields(fields: Field[] = []): Field[] {
  return fields
    .map((field) => ({ ...field, name: oneLine(field.name), value: tidy(field.value) }))
    .filter((field) => field.value.length > 0);
}

/** The body, followed by the fields that a platform has no room for. */
export function tidyBody(body: RichText, spareFields: Field[]): RichText {
  const spare = spareFields.flatMap((field) => [{ spans: [{ text: field.name, bold: true }] }, ...field.value]);
  return tidy([...body, { spans: [] }, ...spare]);
}
