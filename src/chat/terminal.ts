import type { Card, RichText } from "../messages/card.ts";
import { oneLine } from "../messages/text/characters.ts";
import { toPlain } from "../messages/text/plain.ts";
import { shorten, shortenString } from "../messages/text/shorten.ts";
import { webUrl } from "../messages/text/urls.ts";

const LIMITS = { words: 800, title: 160, body: 300, field: 120, url: 197 };

function brief(text: RichText, length: number): string {
  return oneLine(toPlain(shorten(text, length)));
}

/** One line of at most 1,000 characters, with nothing in it that a terminal would act on. */
export function renderTerminal(card: Card): string {
  const fields = (card.fields ?? []).map((field) => {
    const value = brief(field.value, LIMITS.field);
    return value && [oneLine(field.name), value].filter(Boolean).join(": ");
  });
  const title = shortenString(oneLine(card.title ?? ""), LIMITS.title);
  const words = [title, brief(card.body, LIMITS.body), ...fields].filter(Boolean).join(" | ") || "(no text)";
  return [shortenString(words, LIMITS.words), webUrl(card.url, LIMITS.url)].filter(Boolean).join(" | ");
}
