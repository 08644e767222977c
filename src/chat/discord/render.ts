import type {
  APIActionRowComponent,
  APIAllowedMentions,
  APIButtonComponent,
  APIComponentInMessageActionRow,
  APIEmbed,
  APIEmbedField,
} from "discord.js";
import type { Button, Card, Span } from "../../messages/card.ts";
import { usableButtons } from "../../messages/text/buttons.ts";
import { defuseBroadcasts, oneLine, ZERO_WIDTH_SPACE } from "../../messages/text/characters.ts";
import { type Part, shareRoom, stringPart, textPart } from "../../messages/text/fit.ts";
import { usableMenus } from "../../messages/text/menus.ts";
import { isShowableTime } from "../../messages/text/plain.ts";
import { tidyBody, tidyFields } from "../../messages/text/tidy.ts";
import { webUrl } from "../../messages/text/urls.ts";
import { discordMarkup, titleMarkup } from "./markup.ts";
import { menuComponent } from "./menus.ts";
import { unseenReference, withReference } from "./reference.ts";
import { escapeTitle } from "./title.ts";

export interface DiscordMessage {
  content?: string;
  embeds: APIEmbed[];
  components: APIActionRowComponent<APIComponentInMessageActionRow>[];
  allowed_mentions: APIAllowedMentions & { parse: [] };
}

const LIMITS = {
  total: 6000,
  title: 256,
  body: 4096,
  fields: 25,
  value: 1024,
  footer: 2048,
  buttonUrl: 512,
  row: 5,
  rows: 5,
};
const BUTTON_STYLES = { primary: 1, plain: 2, danger: 4, link: 5 } as const;

interface Draft {
  card: Card;
  title: Part;
  body: Part;
  fields: { name: Part; value: Part; inline: boolean }[];
  footer: Part;
}

function titlePart(words: string, spans: Span[] | undefined): Part {
  return spans ? textPart([{ spans }], LIMITS.title, titleMarkup) : stringPart(words, LIMITS.title, escapeTitle);
}

/** `reserved` is the room that a reference needs. */
function draft(card: Card, reserved: number): Draft {
  const moreUrl = webUrl(card.moreUrl);
  const title = oneLine(card.title ?? "");
  const fields = tidyFields(card.fields);
  const body = tidyBody(card.body, fields.splice(LIMITS.fields));
  if (title === "" && body.length + fields.length === 0) body.push({ spans: [{ text: "(no text)" }] });
  return {
    card,
    title: titlePart(title, card.titleSpans),
    body: textPart(body, LIMITS.body - reserved, discordMarkup, moreUrl),
    fields: fields.map((field) => ({
      name: titlePart(field.name || ZERO_WIDTH_SPACE, field.nameSpans),
      value: textPart(field.value, LIMITS.value, discordMarkup, moreUrl),
      inline: field.inline ?? false,
    })),
    footer: stringPart(oneLine(card.footer ?? ""), LIMITS.footer - reserved, defuseBroadcasts),
  };
}

function partsOf({ title, body, fields, footer }: Draft): Part[] {
  return [title, body, footer, ...fields.flatMap((field) => [field.name, field.value])];
}

function embed(from: Draft, write: (part: Part) => string, url: string | undefined): APIEmbed {
  const { color, timestamp } = from.card;
  const title = write(from.title);
  const description = write(from.body);
  const footer = write(from.footer);
  const [thumbnail, image] = [webUrl(from.card.thumbnail), webUrl(from.card.image)];
  const fields = from.fields.map(
    ({ name, value, inline }): APIEmbedField => ({ name: write(name), value: write(value), inline }),
  );
  return {
    ...(title && { title }),
    ...(title && url && { url }),
    ...(description && { description }),
    ...(color !== undefined && color === (color & 0xffffff) && { color }),
    ...(fields.length > 0 && { fields }),
    ...(thumbnail && { thumbnail: { url: thumbnail } }),
    ...(image && { image: { url: image } }),
    ...(footer && { footer: { text: footer } }),
    ...(isShowableTime(timestamp) && { timestamp: new Date(timestamp).toISOString() }),
  };
}

/** Discord shows only one of the embeds that share a URL, so a repeat gets a harmless fragment. */
function distinctUrls(cards: Card[]): (string | undefined)[] {
  const urls: (string | undefined)[] = [];
  for (const card of cards) {
    const wanted = webUrl(card.url);
    const url = wanted && urls.includes(wanted) ? webUrl(`${wanted.split("#")[0]}#${urls.length + 1}`) : wanted;
    urls.push(urls.includes(url) ? undefined : url);
  }
  return urls;
}

function component(button: Button): APIButtonComponent {
  const { label } = button;
  if ("url" in button) return { type: 2, style: BUTTON_STYLES.link, label, url: button.url };
  return { type: 2, style: BUTTON_STYLES[button.style ?? "plain"], label, custom_id: button.step };
}

function componentRows(cards: Card[]): DiscordMessage["components"] {
  const buttons = usableButtons(cards, LIMITS.buttonUrl).map(component);
  const rows: DiscordMessage["components"] = usableMenus(cards).map((menu) => ({
    type: 1,
    components: [menuComponent(menu)],
  }));
  while (buttons.length > 0 && rows.length < LIMITS.rows)
    rows.push({ type: 1, components: buttons.splice(0, LIMITS.row) });
  return rows;
}

/** One message for one to three cards. `ref` goes unseen into the first, where the sender looks for it after a crash. */
export function renderDiscord(cards: Card[], options: { pingRoleId?: string; ref?: string } = {}): DiscordMessage {
  const { ref = "", pingRoleId = "" } = options;
  const reserved = unseenReference(ref).length;
  const drafts = cards.map((card) => draft(card, reserved));
  const roomOf = shareRoom(LIMITS.total - reserved, drafts.map(partsOf));
  const write = (part: Part): string => part.write(roomOf(part));
  const urls = distinctUrls(cards);
  const embeds = drafts.map((each, index) => embed(each, write, urls[index]));
  const pings = /^\d{1,20}$/.test(pingRoleId);
  return {
    ...(pings && { content: `<@&${pingRoleId}>` }),
    embeds: embeds.map((each, index) => (ref && index === 0 ? withReference(each, ref) : each)),
    components: componentRows(cards),
    allowed_mentions: { parse: [], ...(pings && { roles: [pingRoleId] }) },
  };
}
