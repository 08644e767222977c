import { expect, test } from "vitest";
import { renderAnnouncement } from "../../../src/announcements/templates/render.ts";
import { renderDiscord } from "../../../src/chat/discord/render.ts";
import { renderSlack } from "../../../src/chat/slack/render.ts";
import type { UpdateEvent } from "../../../src/marketplaces/events.ts";
import { sampleEvent } from "../../../src/marketplaces/samples.ts";
import { MessageBlocks } from "../../support/slack/block-kit.ts";

const [PAGE, UPDATE, ICON, SHOT, OTHER] = ["items", "update", "icon.png", "shot.png", "other.png"].map(
  (path) => `https://example.com/${path}`,
);

function sent(template: string | undefined, title = "Items") {
  const product = { id: "polymart:1", title, url: PAGE, imageUrl: ICON };
  const version = { url: UPDATE, changelog: `New [img]${SHOT}[/img] things` };
  const event: UpdateEvent = {
    kind: "product.update",
    key: "k",
    store: "polymart",
    occurredAt: 5000,
    test: false,
    product,
    version,
  };
  const { card, fallback } = renderAnnouncement(event, { staff: false }, template);
  expect(fallback).toBeUndefined();
  const { embeds, components } = renderDiscord([card]);
  const slack = MessageBlocks.parse(renderSlack([card]).blocks);
  return { embed: embeds[0], buttons: components.flatMap((row) => row.components), slack };
}

test("an update has the product's picture, the changelog's first image and a button, on both platforms", () => {
  const { embed, buttons, slack } = sent(undefined);
  expect(embed).toMatchObject({ thumbnail: { url: ICON }, image: { url: SHOT } });
  expect(buttons).toMatchObject([{ label: "See the update", url: UPDATE }]);
  expect(slack[0]).toMatchObject({ accessory: { image_url: ICON } });
  expect(slack.slice(-3)).toMatchObject([{ image_url: SHOT }, { type: "context" }, { elements: [{ url: UPDATE }] }]);
});

test("a purchase leads to the product, and a game's version to its launcher", () => {
  const buttons = (kind: "product.user.purchase" | "version_published" | "version_process_failed") =>
    renderAnnouncement(sampleEvent(kind, 0), { staff: true }, undefined).card.buttons?.map(({ label }) => label);
  expect(buttons("product.user.purchase")).toEqual(["See the product"]);
  expect(buttons("version_published")).toEqual(["Get the launcher"]);
  expect(buttons("version_process_failed")).toBeUndefined();
});

test("a template can set or remove each", () => {
  const set = sent(`Out{% thumbnail version.image %}{% image "${OTHER}" %}
{% button "Buy" product.url %}{% button product.title, product.subtitle | default: "${OTHER}" %}{% button "No" "javascript:x" %}`);
  expect(set.embed).toMatchObject({ thumbnail: { url: SHOT }, image: { url: OTHER } });
  expect(set.buttons).toMatchObject([
    { label: "Buy", url: PAGE },
    { label: "Items", url: OTHER },
  ]);
  const removed = sent('{{ changelog }}{% thumbnail "" %}{% image "" %}{% button "" %}{% link "" %}');
  expect(JSON.stringify(removed)).not.toContain("example.com");
});

test("the changelog's image comes only with the changelog", () => {
  expect(sent("Out now").embed?.image).toBeUndefined();
  expect(sent("{{ changelog | truncate: 4 }}").embed?.image).toEqual({ url: SHOT });
});

const CODES = "<:big_bell:12><:big_bell:12> <a:party:34> <#56> <t:78> <t:90:R>";

test("emoji, channels and times that the seller typed work", () => {
  const { embed, slack } = sent(`# <:bell:12> {{ product.title }} <t:{{ event.time }}:D>
**New** ${CODES} <#C0123>
\`<#56>\` \\<#56> <@&1>
{% field "<:box:9> Size" %}<t:{{ event.time }}:t>{% endfield %}`);
  expect(embed).toMatchObject({
    title: "<:bell:12> Items <t:5:D>",
    description: `**New** ${CODES.replace("78", "78:f")} \\#C0123\n\`<#56>\` \\<#56\\> \\<@&1\\>`,
    fields: [{ name: "<:box:9> Size", value: "<t:5:t>" }],
  });
  expect(JSON.stringify(slack)).toMatch(
    /:bell:.*Items.*:big_bell::big_bell: :party: #56 .*<!date\^90\^\{ago\}.*<#C0123>/,
  );
});

test("the same in a value stays text, and a value cannot finish what the template began", () => {
  const source = "# {{ product.title }}\n{{ product.title }}\n{% field product.title %}a{% endfield %}";
  const { embed } = sent(source, CODES);
  for (const markup of [embed?.title, embed?.description, embed?.fields?.[0]?.name]) {
    expect(markup?.replaceAll("\\", "")).toBe(CODES);
    expect(markup).not.toMatch(/(?<!\\)</);
  }
  expect(sent("<#{{ product.title }}>", "1> <@&2").embed?.description).not.toMatch(/(?<!\\)</);
});

test("truncate leaves an emoji whole", () => {
  expect(sent("{{ product.title | truncate: 10 }}", "👨‍👩‍👧".repeat(3)).embed?.description).toBe("👨‍👩‍👧...");
});
