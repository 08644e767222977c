import type { Card, Line } from "../../messages/card.ts";
import { textPart } from "../../messages/text/fit.ts";
import { summaryOf } from "../../messages/text/summary.ts";
import { tidy, tidyFields } from "../../messages/text/tidy.ts";
import { isBareLink } from "../../messages/text/urls.ts";
import { discordMarkup } from "./markup.ts";
import { type DiscordMessage, renderDiscord } from "./render.ts";

const MAX_CONTENT = 2000;
const MAX_SUMMARY = 200;

/** Outside an embed, Discord would fetch the page behind a labelled link, which may be a link that works only once. */
function standsAlone(line: Line): boolean {
  if ("codeBlock" in line || line.style) return false;
  return line.spans.every((span) => !("text" in span) || !span.url || isBareLink(span));
}

/**
 * A message for one person. It has a line of plain content, since a reader can turn embeds off: the opening sentence,
 * which the embed then does not repeat, or else a summary.
 */
export function renderReply(cards: Card[]): DiscordMessage {
  const [first = { body: [] }, ...others] = cards;
  const [opening, ...body] = tidy(first.body);
  const sentence = opening && !first.title && standsAlone(opening) ? discordMarkup([opening]) : "";
  if (sentence === "" || sentence.length > MAX_CONTENT) {
    const summary = textPart(tidy(summaryOf(first)), MAX_SUMMARY, discordMarkup).write(MAX_SUMMARY);
    return { ...renderDiscord(cards), content: summary || "(no text)" };
  }
  const message = { ...renderDiscord([{ ...first, body }, ...others]), content: sentence };
  if (body.length + tidyFields(first.fields).length > 0) return message;
  // The card has no text left, so its embed stays only for a footer or a picture.
  const [{ description: _, ...emptied } = {}, ...rest] = message.embeds;
  return { ...message, embeds: emptied.footer || emptied.thumbnail || emptied.image ? [emptied, ...rest] : rest };
}
