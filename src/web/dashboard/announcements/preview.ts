import { type DiscordMessage, renderDiscord } from "../../../chat/discord/render.ts";
import { renderSlack, type SlackMessage } from "../../../chat/slack/render.ts";
import type { Card } from "../../../messages/card.ts";
import { type Content, type Html, html } from "../html.ts";
import { moment } from "../parts.ts";
import { pictureAddress } from "../pictures/serve.ts";
import { outsideLink, richHtml } from "../rich-text.ts";
import type { Visit } from "../visit.ts";
import { readDiscordMarkup, readDiscordTitle, readSlackMarkup } from "./chat-markup.ts";

function pictureHtml(visit: Visit, kind: "thumbnail" | "image", url: string | undefined): Content {
  const label = kind === "thumbnail" ? "Small picture" : "Wide picture";
  return url && html`<img class="picture ${kind}" src="${pictureAddress(visit, url)}" alt="${label}" title="${url}">`;
}

function buttonsHtml(buttons: { label?: string; url?: string }[]): Content {
  const shown = buttons.map(({ label, url }) => outsideLink(`${label} ↗`, url));
  return buttons.length > 0 && html`<div class="link-buttons">${shown}</div>`;
}

function embedHtml(visit: Visit, embed: DiscordMessage["embeds"][number]): Html {
  const { title, url, description, color = 0, fields = [], thumbnail, image, footer, timestamp } = embed;
  const heading = (markup: string): Html => richHtml(visit, readDiscordTitle(markup));
  const shown = (markup: string): Html => richHtml(visit, readDiscordMarkup(markup));
  const boxes = fields.map(
    ({ name, value, inline }) =>
      html`<div class="${!inline && "wide"}"><div class="name">${heading(name)}</div>${shown(value)}</div>`,
  );
  // The policy forbids a style attribute, but an SVG may have a fill.
  return html`<div class="embed">
    <svg aria-hidden="true"><rect width="100%" height="100%" fill="#${color.toString(16).padStart(6, "0")}"/></svg>
    <div class="beside">
      <div>
        ${title && html`<div class="title">${outsideLink(heading(title), url)}</div>`}
        ${description && shown(description)}
      </div>
      ${pictureHtml(visit, "thumbnail", thumbnail?.url)}
    </div>
    ${boxes.length > 0 && html`<div class="fields">${boxes}</div>`}
    ${pictureHtml(visit, "image", image?.url)}
    <p class="foot">${footer?.text}${timestamp && html` • ${moment(Date.parse(timestamp))}`}</p>
  </div>`;
}

function blockHtml(visit: Visit, block: SlackMessage["blocks"][number]): Content {
  const shown = (element: object): Content =>
    "text" in element && richHtml(visit, readSlackMarkup(String(element.text)));
  if (block.type === "context") return html`<div class="foot">${block.elements.map(shown)}</div>`;
  if ("image_url" in block) return pictureHtml(visit, "image", block.image_url);
  if (block.type === "actions") {
    return buttonsHtml(
      block.elements.flatMap((each) => (each.type === "button" ? { ...each, label: each.text.text } : [])),
    );
  }
  if (block.type !== "section") return undefined;
  const { text, fields, accessory } = block;
  const words = [text && shown(text), fields && html`<div class="fields">${fields.map(shown)}</div>`];
  if (!accessory || !("image_url" in accessory)) return words;
  return html`<div class="beside"><div>${words}</div>${pictureHtml(visit, "thumbnail", accessory.image_url)}</div>`;
}

function chatWindow({ assets }: Visit, platform: "Discord" | "Slack", message: Content): Html {
  return html`<figure><figcaption>${platform}</figcaption><div class="chat ${platform.toLowerCase()}">
    <img src="${assets.url("bell.svg")}" alt="" width="36" height="36">
    <div><p class="sender">Shopbell <span>APP</span></p>${message}</div>
  </div></figure>`;
}

/** Drawn from the very requests that the bot would send, so it shows their shortening and escaping too. */
export function previewOf(visit: Visit, card: Card): Html {
  const { embeds, components } = renderDiscord([card]);
  const buttons = components.flatMap((row) => row.components).filter((component) => "url" in component);
  const discord = [...embeds.map((embed) => embedHtml(visit, embed)), buttonsHtml(buttons)];
  const blocks = renderSlack([card]).blocks.map((block) => blockHtml(visit, block));
  return html`${chatWindow(visit, "Discord", discord)}${chatWindow(visit, "Slack", blocks)}`;
}
