import { type Card, COLORS, type Field, type RichText } from "../../chat/card.ts";
import { oneLine } from "../../chat/text/characters.ts";
import { squeezeBlankLines } from "../../chat/text/lines.ts";
import { readMarkdown } from "../../chat/text/markdown.ts";
import { toPlain } from "../../chat/text/plain.ts";
import { webUrl } from "../../chat/text/urls.ts";
import type { EventKind, KnownEvent } from "../../marketplaces/events.ts";
import { STORE_NAMES } from "../../marketplaces/products.ts";
import { type Draft, withoutTagLines } from "./draft.ts";

const KIND_COLORS: Record<EventKind, number> = {
  "product.update": COLORS.info,
  "product.user.purchase": COLORS.good,
  "product.user.purchaseRemoved": COLORS.warning,
  "product.user.firstDownload": 0x14b8a6,
  ping: COLORS.quiet,
  testEvent: COLORS.quiet,
  version_published: 0x8b5cf6,
  version_processed: COLORS.good,
  version_process_failed: COLORS.bad,
};
const MAX_INLINE_LENGTH = 60;

function fieldsOf(draft: Draft): Field[] {
  return draft.fields.flatMap(({ name, markup, wide }) => {
    const value = squeezeBlankLines(readMarkdown(withoutTagLines(markup), draft.values));
    const inline = !wide && value.length === 1 && toPlain(value).length <= MAX_INLINE_LENGTH;
    return value.length > 0 ? [{ name, value, inline }] : [];
  });
}

function firstLink(text: RichText): string | undefined {
  const spans = text.flatMap((line) => ("spans" in line ? line.spans : []));
  return spans.map((span) => ("text" in span ? span.url : undefined)).find(Boolean);
}

function markedAsTest(card: Card): Card {
  return {
    ...card,
    title: `[Test] ${card.title ?? "Sample event"}`,
    footer: `${card.footer} · Test event, not a real one`,
  };
}

/** The card for a rendered template, or nothing if it has no words at all. */
export function cardOf(draft: Draft & { markup: string }, event: KnownEvent): Card | undefined {
  const markup = withoutTagLines(draft.markup).trimStart();
  const firstLine = /^# .*/.exec(markup)?.[0] ?? "";
  const heading = readMarkdown(firstLine, draft.values);
  const title = oneLine(toPlain(heading));
  const body = squeezeBlankLines(readMarkdown(markup.slice(firstLine.length), draft.values));
  const fields = fieldsOf(draft);
  if (title === "" && body.length + fields.length === 0) return undefined;
  const page = webUrl("version" in event ? event.version.url : undefined) ?? webUrl(event.product?.url);
  const url = draft.url === undefined ? (firstLink(heading) ?? page) : webUrl(draft.url);
  const moreUrl = page ?? url;
  const card: Card = {
    ...(title && { title }),
    ...(url && { url }),
    color: draft.color ?? KIND_COLORS[event.kind],
    body,
    fields,
    footer: STORE_NAMES[event.store],
    timestamp: event.occurredAt,
    ...(moreUrl && { moreUrl }),
  };
  return event.test ? markedAsTest(card) : card;
}
