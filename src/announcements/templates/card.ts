import type { KnownEvent } from "../../marketplaces/events.ts";
import { EVENTS, marketplaceOf } from "../../marketplaces/index.ts";
import type { Card, Field, RichText } from "../../messages/card.ts";
import { oneLine } from "../../messages/text/characters.ts";
import { squeezeBlankLines } from "../../messages/text/lines.ts";
import { readMarkdown } from "../../messages/text/markdown.ts";
import { toPlain } from "../../messages/text/plain.ts";
import { webUrl } from "../../messages/text/urls.ts";
import { type Draft, withoutTagLines } from "./draft.ts";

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
    color: draft.color ?? EVENTS[event.kind].color,
    body,
    fields,
    footer: marketplaceOf(event.store).name,
    timestamp: event.occurredAt,
    ...(moreUrl && { moreUrl }),
  };
  return event.test ? markedAsTest(card) : card;
}
