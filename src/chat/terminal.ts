import type { Card, RichText } from "../messages/card.ts";
import { oneLine } from "../messages/text/characters.ts";
import { toPlain } from "../messages/text/plain.ts";
import { shorten, shortenString } from "../messages/text/shorten.ts";
import { webUrl } from "../messages/text/urls.ts";

const LIMITS = { title: 160, body: 400, bodyLines: 6, field: 120, fields: 240, url: 197 };

function linesOf(text: RichText, length: number): string[] {
  return toPlain(shorten(text, length)).split("\n").map(oneLine).filter(Boolean);
}

/**
 * At most ten lines, with nothing in them that a terminal would act on. All but the first are indented, so outside text
 * cannot pass for another message.
 */
export function renderTerminal(card: Card): string {
  const body = linesOf(card.body, LIMITS.body).map((line) => shortenString(line, LIMITS.body));
  const fields = (card.fields ?? []).map((field) => {
    const value = linesOf(field.value, LIMITS.field).join(" ");
    return value && [oneLine(field.name), value].filter(Boolean).join(": ");
  });
  const lines = [
    shortenString(oneLine(card.title ?? ""), LIMITS.title),
    ...body.slice(0, LIMITS.bodyLines),
    body.length > LIMITS.bodyLines && "…",
    shortenString(fields.filter(Boolean).join(" | "), LIMITS.fields),
    webUrl(card.url, LIMITS.url),
  ];
  return lines.filter(Boolean).join("\n  ") || "(no text)";
}
