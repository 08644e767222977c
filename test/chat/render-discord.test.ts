import fc from "fast-check";
import { expect, test } from "vitest";
import { carriesReference } from "../../src/chat/discord/reference.ts";
import { renderDiscord } from "../../src/chat/discord/render.ts";
import { renderReply } from "../../src/chat/discord/reply.ts";
import type { Card, RichText } from "../../src/messages/card.ts";
import { code, codeBlock, link, member, rich, text, time } from "../../src/messages/text/rich.ts";
import { hostileCards, hostileText } from "../messages/hostile.ts";

const described = (body: RichText) => renderDiscord([{ body }]).embeds[0]?.description ?? "";
const long: Card = { body: text("word ".repeat(5000)), moreUrl: "https://example.com/more" };

function within(value: string | undefined, limit: number) {
  if (value === undefined) return 0;
  expect(value.trim()).not.toBe("");
  expect(value.length).toBeLessThanOrEqual(limit);
  expect(value).not.toMatch(/\p{Cs}/u);
  return value.length;
}

test("no cards break a limit, ping anyone or lose the reference", () => {
  fc.assert(
    fc.property(hostileCards, (cards) => {
      const message = renderDiscord(cards, { ref: "abcde12345" });
      let total = 0;
      for (const { title, description, footer, fields = [], url, color, timestamp } of message.embeds) {
        total += within(title, 256) + within(description, 4096) + within(footer?.text, 2048);
        for (const field of fields) total += within(field.name, 256) + within(field.value, 1024);
        expect(fields.length).toBeLessThanOrEqual(25);
        expect(title ?? description ?? fields[0]).toBeDefined();
        if (within(url, 2048)) expect(url).toMatch(/^https?:\/\/[\w\-.~:/?#@!$&'+,;=%]+$/);
        if (color !== undefined) expect(Number.isInteger(color) && color >= 0 && color <= 0xffffff).toBe(true);
        if (timestamp) expect(timestamp).toMatch(/^\d{4}-\d\d-\d\dT/);
      }
      expect(total).toBeLessThanOrEqual(6000);
      expect(message.components.length).toBeLessThanOrEqual(5);
      const unique = message.embeds.flatMap((embed) => embed.url ?? []);
      for (const row of message.components) {
        expect(row.components.length).toBeLessThanOrEqual(5);
        for (const button of row.components) {
          if ("label" in button) within(button.label, 80);
          if ("url" in button) within(button.url, 512);
          if ("custom_id" in button && within(button.custom_id, 100)) unique.push(button.custom_id);
        }
      }
      expect(new Set(unique).size).toBe(unique.length);
      expect(["abcde12345", "abcde12346"].map((ref) => carriesReference(message.embeds[0] ?? {}, ref))).toEqual([
        true,
        false,
      ]);
      expect(JSON.stringify(message)).not.toContain("abcde12345");
      const { content } = renderReply(cards);
      within(content, 2000);
      expect(content).toMatch(/^[^\n]+$/);
      expect(content).not.toMatch(/@everyone|@here/);
      expect(message.content).toBeUndefined();
      expect(message.allowed_mentions).toEqual({ parse: [] });
      expect(JSON.stringify(message)).not.toMatch(/@everyone|@here/);
    }),
    { numRuns: 60 },
  );
});

test("formatting comes out as Discord's own", () => {
  const body = rich`# Head\n**b** *i* ~~s~~ ${code("c")} [l](https://example.com/)\n- ${member("7")}\n  1. ${time(5000)}\n> q`;
  expect(described(body)).toBe("**Head**\n**b** *i* ~~s~~ `c` [l](https://example.com/)\n- <@7>\n  1. <t:5:f>\n> q");
});

test("outside text leaves no markup unescaped", () => {
  fc.assert(
    fc.property(hostileText, (words) => {
      const unescaped = described(text(words)).replace(/\\.|<https:[^\s>]+>/g, "x");
      expect(unescaped).not.toMatch(/[*_~|`[\]<>\\]|^\s*(?:[#-]|\d+\. )/m);
    }),
    { numRuns: 500 },
  );
});

test("@everyone is defused even when it is split between spans", () => {
  expect(described([{ spans: [{ text: "@", bold: false }, { text: "everyone" }] }])).toBe("@\u200Beveryone");
});

test("outside text cannot leave code", () => {
  expect(described([{ spans: [code("a`` **b**")] }])).toBe("`` a`\u200B` **b** ``");
  expect(described(codeBlock("```\n**b**"))).toBe("```\n`\u200B`\u200B`\n**b**\n```");
});

test("a link cannot pretend to lead elsewhere, and a bare one stays unbroken", () => {
  const to = (label: string) => described([{ spans: [link(label, "https://bad.example/")] }]);
  expect(to("https://good.example")).toBe("<https://bad.example/>");
  expect(to("good.example")).toBe("[good.example (bad.example)](https://bad.example/)");
  expect(to("a](b) [c")).toBe("[a］(b) ［c](https://bad.example/)");
  expect(described(text("see https://example.com/a_b_c."))).toBe("see <https://example.com/a_b_c>.");
});

test.each([
  ["[Test] snake_case_name 2.0 <beta> | 3 * 4 ~ C:\\new #1"],
  ["1. Vault.* - it`s out"],
  ["*a* _b_ ~~c~~ ||d|| `e`", "\\*a\\* \\_b\\_ \\~\\~c\\~\\~ \\|\\|d\\|\\| \\`e\\`"],
  ["[a](https://bad.example)", "\\[a\\](https\\://bad.example)"],
  ["> <@1> <:a:1> \\!", "\\> \\<@1> \\<:a:1> \\\\!"],
])("the title or field name %s has only what would format escaped, and a footer nothing", (title, sent = title) => {
  const card = { title, footer: title, body: [], fields: [{ name: title, value: text("v") }] };
  expect(renderDiscord([card]).embeds).toMatchObject([
    { title: sent, footer: { text: title }, fields: [{ name: sent }] },
  ]);
});

test("a reference adds nothing that can be seen, not even an empty footer", () => {
  const seen = (card: Card) => JSON.stringify(renderDiscord([card], { ref: "abcde12345" })).replace(/\p{Cf}/gu, "");
  for (const card of [{ body: text("The panel") }, { title: "Version 2", body: [], footer: "Shop" }]) {
    expect(seen(card)).toBe(JSON.stringify(renderDiscord([card])));
  }
});

test("a reply's opening sentence is its content, and is not said twice", () => {
  const buttons = [{ label: "Go", step: "go" }];
  expect(renderReply([{ body: text("Saved."), buttons }])).toMatchObject({
    content: "Saved.",
    embeds: [],
    components: [{}],
  });
  expect(renderReply([{ body: text("Saved.\nMore") }])).toMatchObject({
    content: "Saved.",
    embeds: [{ description: "More" }],
  });
});

test("any other reply's content is its title and first line, without formatting, spoilers or previews of links", () => {
  const content = (card: Card) => renderReply([card]).content;
  expect(content({ title: "Linked", body: rich`\n**Thanks**, ${member("7")}!\nMore` })).toBe("Linked. Thanks, <@7>!");
  expect(content({ body: rich`[Open](https://example.com/once) https://example.com/b` })).toBe(
    "Open <https://example.com/b>",
  );
  expect(
    content({ title: "Who", body: [{ spans: [{ text: "It was " }, { text: "him.", spoiler: true }] }] }),
  ).not.toContain("him");
  expect(content({ body: [], fields: [{ name: "Roles", value: text("None") }] })).toBe("Roles: None");
});

test("a short card is not cut for long ones, which link to the rest", () => {
  const short = "fine ".repeat(380).trim();
  const [first, second, third] = renderDiscord([long, { body: text(short) }, long]).embeds;
  expect(second?.description).toBe(short);
  for (const embed of [first, third]) {
    expect(embed?.description).toMatch(/ word…\n\[Read more\]\(https:\/\/example\.com\/more\)$/);
    expect(embed?.description?.length).toBeGreaterThan(2000);
  }
});

test("fields past the 25th move into the description", () => {
  const fields = Array.from({ length: 26 }, (_, index) => ({ name: `f${index}`, value: text("v") }));
  expect(renderDiscord([{ body: [], fields }]).embeds[0]?.description).toBe("**f25**\nv");
});

test("only the chosen role is pinged, and buttons become a row", () => {
  const buttons = [
    { label: "Go", step: "go:1", style: "danger" as const },
    { label: "Site", url: "https://example.com/" },
  ];
  expect(renderDiscord([{ body: text("a"), buttons }], { pingRoleId: "55" })).toEqual({
    content: "<@&55>",
    allowed_mentions: { parse: [], roles: ["55"] },
    embeds: [{ description: "a" }],
    components: [
      {
        type: 1,
        components: [
          { type: 2, style: 4, label: "Go", custom_id: "go:1" },
          { type: 2, style: 5, label: "Site", url: "https://example.com/" },
        ],
      },
    ],
  });
});
