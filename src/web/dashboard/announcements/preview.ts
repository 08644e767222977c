import { type DiscordMessage, renderDiscord } from "../../../chat/discord/render.ts";
import { renderSlack, type SlackMessage } from "../../../chat/slack/render.ts";
import type { Card } from "../../../messages/card.ts";
import { type Content, type Html, html } from "../html.ts";
import { moment } from "../parts.ts";
import { outsideLink, richHtml } from "../rich-text.ts";
import type { Visit } from "../visit.ts";
import { readDiscordMarkup, readSlackMarkup } from "./chat-markup.ts";

function embedHtml(visit: Visit, embed: DiscordMessage["embeds"][number]): Html {
  const { title, url, description, color = 0, fields = [], footer, timestamp } = embed;
  const shown = (markup: string): Html => richHtml(visit, readDiscordMarkup(markup));
  const boxes = fields.map(
    ({ name, value, inline }) =>
      html`<div class="${!inline && "wide"}"><div class="name">${shown(name)}</div>${shown(value)}</div>`,
  );
  // The policy forbids a style attribute, but an SVG may have a fill.
  return html`<div class="embed">
    <svg aria-hidden="true"><rect width="100%" height="100%" fill="#${color.toString(16).padStart(6, "0")}"/></svg>
    ${title && html`<div class="title">${outsideLink(shown(title), url)}</div>`}
    ${description && shown(description)}
    ${boxes.length > 0 && html`<div class="fields">${boxes}</div>`}
    <p class="foot">${footer?.text}${timestamp && html` • ${moment(Date.parse(timestamp))}`}</p>
  </div>`;
}

function blockHtml(visit: Visit, block: SlackMessage["blocks"][number]): Content {
  const shown = (element: object): Content =>
    "text" in element && richHtml(visit, readSlackMarkup(String(element.text)));
  if (block.type === "context") return html`<div class="foot">${block.elements.map(shown)}</div>`;
  if (block.type !== "section") return undefined;
  return [block.text && shown(block.text), block.fields && html`<div class="fields">${block.fields.map(shown)}</div>`];
}

function chatWindow({ assets }: Visit, platform: "Discord" | "Slack", message: Content): Html {
  return html`<figure><figcaption>${platform}</figcaption><div class="chat ${platform.toLowerCase()}">
    <img src="${assets.url("bell.svg")}" alt="" width="36" height="36">
    <div><p class="sender">Shopbell <span>APP</span></p>${message}</div>
  </div></figure>`;
}

/** Drawn from the very requests that the bot would send, so it shows their shortening and escaping too. */
export function previewOf(visit: Visit, card: Card): Html {
  const embeds = renderDiscord([card]).embeds.map((embed) => embedHtml(visit, embed));
  const blocks = renderSlack([card]).blocks.map((block) => blockHtml(visit, block));
  return html`${chatWindow(visit, "Discord", embeds)}${chatWindow(visit, "Slack", blocks)}`;
}
