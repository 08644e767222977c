import type { KnownBlock, MrkdwnElement, SectionBlock, Button as SlackButton } from "@slack/web-api";
import type { Button, Card, Field, RichText } from "../../messages/card.ts";
import { usableButtons } from "../../messages/text/buttons.ts";
import { oneLine } from "../../messages/text/characters.ts";
import { type Part, shareRoom, stringPart, textPart } from "../../messages/text/fit.ts";
import { isWords } from "../../messages/text/lines.ts";
import { usableMenus } from "../../messages/text/menus.ts";
import { isShowableTime, toPlain } from "../../messages/text/plain.ts";
import { shortenString } from "../../messages/text/shorten.ts";
import { firstLine } from "../../messages/text/summary.ts";
import { tidy, tidyBody, tidyFields } from "../../messages/text/tidy.ts";
import { webUrl } from "../../messages/text/urls.ts";
import { withSlackCommands } from "./command-names.ts";
import { escapeMrkdwn, slackLines, spanMarkup } from "./markup.ts";
import { menuBlocks } from "./menus.ts";
import { bodyPart, groupFields, SECTION_BREAK } from "./sections.ts";

export interface SlackMessage {
  text: string;
  blocks: KnownBlock[];
}

const LIMITS = {
  /** Slack is known to refuse messages of about 13,000 characters. This leaves room for titles and buttons. */
  total: 8000,
  title: 256,
  titleUrl: 512,
  pictureUrl: 2048,
  name: 256,
  value: 1700,
  footer: 500,
  buttonUrl: 512,
  fields: 25,
  /** Of a message's 50 blocks, one is the ping and one holds the buttons. */
  cardBlocks: 48,
  /** A divider, the title, four sections of body, the image and the footer. */
  blocksBesideFields: 8,
};

interface Draft {
  card: Card;
  body: Part;
  groups: { name: Part; value: Part; inline: boolean }[][];
  footer: Part;
}

function mrkdwn(text: string): MrkdwnElement {
  return { type: "mrkdwn", text, verbatim: true };
}

function section(text: string): SectionBlock {
  return { type: "section", text: mrkdwn(text) };
}

function nameMarkup(name: RichText): string {
  const markup = slackLines(name).join("");
  return markup && `${markup}\n`;
}

function draft(card: Card, maxBlocks: number): Draft {
  const moreUrl = webUrl(card.moreUrl);
  const fields = tidyFields(card.fields);
  const groups = groupFields(fields.slice(0, LIMITS.fields)).slice(0, maxBlocks - LIMITS.blocksBesideFields);
  const body = tidyBody(card.body, fields.slice(groups.flat().length));
  if (!oneLine(card.title ?? "") && body.length + groups.length === 0) body.push({ spans: [{ text: "(no text)" }] });
  const fieldParts = (field: Field): Draft["groups"][number][number] => ({
    name: textPart([{ style: "heading", spans: field.nameSpans ?? [{ text: field.name }] }], LIMITS.name, nameMarkup),
    value: textPart(field.value, LIMITS.value, (value) => slackLines(value).join("\n"), moreUrl),
    inline: field.inline ?? false,
  });
  return {
    card,
    body: bodyPart(body, moreUrl),
    groups: groups.map((group) => group.map(fieldParts)),
    footer: stringPart(oneLine(card.footer ?? ""), LIMITS.footer, escapeMrkdwn),
  };
}

function partsOf({ body, groups, footer }: Draft): Part[] {
  return [body, footer, ...groups.flat().flatMap((field) => [field.name, field.value])];
}

function titleMarkup(card: Card): string {
  const text = shortenString(oneLine(card.title ?? ""), LIMITS.title);
  if (text === "") return "";
  // A title that holds an address of its own is not linked elsewhere.
  const url = /:\/\/|www\./i.test(text) ? undefined : webUrl(card.url, LIMITS.titleUrl);
  const spans = (card.titleSpans ?? [{ text }]).map((span) => (isWords(span) ? { ...span, bold: true, url } : span));
  const title: RichText = tidy([{ spans }]);
  const emoji = card.color === undefined ? "" : `${colorEmoji(card.color)} `;
  return emoji + textPart(title, 1000, (fitted) => slackLines(fitted).join("")).write(1000);
}

function picture(address: string | undefined, description: string) {
  const url = webUrl(address, LIMITS.pictureUrl);
  return url ? { type: "image" as const, image_url: url, alt_text: description } : undefined;
}

/** The small picture stands beside the first section. */
function withPictures(sections: SectionBlock[], card: Card): KnownBlock[] {
  const accessory = picture(card.thumbnail, "The product's picture");
  const image = picture(card.image, "A picture from the announcement");
  const blocks = sections.map((each, index) => (accessory && index === 0 ? { ...each, accessory } : each));
  return image ? [...blocks, image] : blocks;
}

function cardBlocks({ card, body, groups, footer }: Draft, write: (part: Part) => string): KnownBlock[] {
  const sections = [titleMarkup(card), ...write(body).split(SECTION_BREAK)].filter(Boolean).map(section);
  for (const group of groups) {
    const texts = group.map((field) => write(field.name) + write(field.value));
    sections.push(group[0]?.inline ? { type: "section", fields: texts.map(mrkdwn) } : section(texts.join("")));
  }
  const blocks = withPictures(sections, card);
  const when = isShowableTime(card.timestamp) ? spanMarkup({ time: card.timestamp }) : "";
  const context = [write(footer), when].filter(Boolean).join(" · ");
  return context ? [...blocks, { type: "context", elements: [mrkdwn(context)] }] : blocks;
}

function element(button: Button, index: number): SlackButton {
  return {
    type: "button",
    text: { type: "plain_text", text: button.label },
    ...("url" in button
      ? { action_id: `link:${index}`, url: button.url }
      : { action_id: `step:${index}`, value: button.step }),
    ...(button.style && { style: button.style }),
  };
}

/** What notifications and screen readers show. */
function summary(card: Card): string {
  const words = oneLine(card.title ?? "") || oneLine(toPlain([{ spans: firstLine(card.body) }]));
  return escapeMrkdwn(shortenString(words, LIMITS.title) || "New message");
}

/** One message for one to three cards. `pingRoleId` is a user group. */
export function renderSlack(given: Card[], options: { pingRoleId?: string } = {}): SlackMessage {
  const cards = given.map(withSlackCommands);
  const ping = /^\w{1,32}$/.test(options.pingRoleId ?? "") ? `<!subteam^${options.pingRoleId}>` : "";
  const menus = usableMenus(cards).flatMap(menuBlocks);
  const drafts = cards.map((card) => draft(card, Math.floor((LIMITS.cardBlocks - menus.length) / cards.length)));
  const roomOf = shareRoom(LIMITS.total, drafts.map(partsOf));
  const blocks: KnownBlock[] = ping ? [section(ping)] : [];
  for (const [index, each] of drafts.entries()) {
    if (index > 0) blocks.push({ type: "divider" });
    blocks.push(...cardBlocks(each, (part) => part.write(roomOf(part))));
  }
  blocks.push(...menus);
  const elements = usableButtons(cards, LIMITS.buttonUrl).map(element);
  if (elements.length > 0) blocks.push({ type: "actions", elements });
  return { text: `${ping} ${cards.map(summary).join(" · ")}`.trim(), blocks };
}

/** Each emoji with the hue, in degrees, at which the next one takes over. */
const HUES: [number, string][] = [
  [15, "🔴"],
  [38, "🟠"],
  [70, "🟡"],
  [170, "🟢"],
  [250, "🔵"],
  [330, "🟣"],
];

/** Blocks have no colour bar, so the title starts with the nearest coloured circle. */
export function colorEmoji(color: number): string {
  const [red, green, blue] = [(color >> 16) & 255, (color >> 8) & 255, color & 255];
  const brightest = Math.max(red, green, blue);
  if (brightest - Math.min(red, green, blue) < 32) return brightest < 96 ? "⚫" : "⚪";
  const hue = ((Math.atan2(Math.sqrt(3) * (green - blue), 2 * red - green - blue) * 180) / Math.PI + 360) % 360;
  return HUES.find(([end]) => hue < end)?.[1] ?? "🔴";
}
