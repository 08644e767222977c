import { printable } from "../../base/text.ts";
import type { KnownEvent } from "../../marketplaces/events.ts";
import { EVENTS, marketplaceOf } from "../../marketplaces/index.ts";
import type { Button, Card, Field, RichText, Span } from "../../messages/card.ts";
import { oneLine } from "../../messages/text/characters.ts";
import { appendSpan, isWords, squeezeBlankLines } from "../../messages/text/lines.ts";
import { readMarkdown } from "../../messages/text/markdown.ts";
import { toPlain } from "../../messages/text/plain.ts";
import { joinInline } from "../../messages/text/rich.ts";
import { splitSlots } from "../../messages/text/slots.ts";
import { webUrl } from "../../messages/text/urls.ts";
import { withChatCodes } from "./chat-codes.ts";
import { type Draft, withoutTagLines } from "./draft.ts";

const MAX_INLINE_LENGTH = 60;

function read(markup: string, { values }: Draft): RichText {
  return squeezeBlankLines(readMarkdown(withChatCodes(markup, values), values));
}

/** A title's words alone, and its spans if it holds more than words. */
function headingOf(text: RichText): { words: string; spans?: Span[] } {
  const spans: Span[] = [];
  for (const [index, line] of text.entries()) {
    if (index > 0) appendSpan(spans, { text: " " });
    for (const span of "spans" in line ? line.spans : [{ text: line.codeBlock }]) {
      appendSpan(spans, isWords(span) ? { text: printable(span.text).replace(/\s+/g, " ") } : span);
    }
  }
  const words = oneLine(toPlain([{ spans: spans.filter((span) => !("emoji" in span)) }])) || oneLine(toPlain(text));
  return spans.every((span) => isWords(span) || "mention" in span) ? { words } : { words, spans };
}

function fieldsOf(draft: Draft): Field[] {
  return draft.fields.flatMap(({ name, typedName, markup, wide }) => {
    const value = read(withoutTagLines(markup), draft);
    const inline = !wide && value.length === 1 && toPlain(value).length <= MAX_INLINE_LENGTH;
    const parts = typedName ? splitSlots(withChatCodes(name, draft.values), draft.values) : [name];
    const { words, spans } = headingOf(joinInline(parts as (Span | string)[], ""));
    return value.length > 0 ? [{ name: words, ...(spans && { nameSpans: spans }), value, inline }] : [];
  });
}

function usualButtons(event: KnownEvent): { label: string; url: string | undefined }[] {
  const { means, button } = EVENTS[event.kind];
  if (button) return [button(event as never)];
  if (!means || means === "build") return [];
  const update = "version" in event ? event.version.url : undefined;
  if (!event.elsewhere)
    return [update ? { label: "See the update", url: update } : { label: "See the product", url: event.product?.url }];
  const pages = [{ id: event.store, url: update ?? event.product?.url }, ...event.elsewhere];
  return pages.map(({ id, url }) => ({ label: `See it on ${marketplaceOf(id).name}`, url }));
}

function buttonsOf({ buttons }: Draft, event: KnownEvent): Button[] {
  return (buttons ?? usualButtons(event)).flatMap(({ label, url }) => (url && webUrl(url) ? [{ label, url }] : []));
}

function firstLink(text: RichText): string | undefined {
  const spans = text.flatMap((line) => ("spans" in line ? line.spans : []));
  return spans.map((span) => ("text" in span ? span.url : undefined)).find(Boolean);
}

function markedAsTest(card: Card): Card {
  return {
    ...card,
    title: `[Test] ${card.title ?? "Sample event"}`,
    ...(card.titleSpans && { titleSpans: [{ text: "[Test] " }, ...card.titleSpans] }),
    footer: `${card.footer} · Test event, not a real one`,
  };
}

/** The card for a rendered template, or nothing if it has no words at all. */
export function cardOf(draft: Draft & { markup: string }, event: KnownEvent): Card | undefined {
  const markup = withoutTagLines(draft.markup).trimStart();
  const firstLine = /^# .*/.exec(markup)?.[0] ?? "";
  const heading = read(firstLine, draft);
  const { words: title, spans: titleSpans } = headingOf(heading);
  const body = read(markup.slice(firstLine.length), draft);
  const fields = fieldsOf(draft);
  if (title === "" && body.length + fields.length === 0) return undefined;
  const page = webUrl("version" in event ? event.version.url : undefined) ?? webUrl(event.product?.url);
  const url = draft.link === undefined ? (firstLink(heading) ?? page) : webUrl(draft.link);
  const moreUrl = page ?? url;
  const thumbnail = webUrl(draft.thumbnail ?? event.product?.imageUrl);
  const image = webUrl(draft.image ?? draft.printedPicture);
  const buttons = buttonsOf(draft, event);
  const card: Card = {
    ...(title && { title }),
    ...(titleSpans && { titleSpans }),
    ...(url && { url }),
    color: draft.color ?? EVENTS[event.kind].color,
    body,
    fields,
    ...(thumbnail && { thumbnail }),
    ...(image && { image }),
    ...(buttons.length > 0 && { buttons }),
    footer: marketplaceOf(event.store).name,
    timestamp: event.occurredAt,
    ...(moreUrl && { moreUrl }),
  };
  return event.test ? markedAsTest(card) : card;
}
