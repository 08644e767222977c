import fc from "fast-check";
import { expect, test } from "vitest";
import { renderSlack } from "../../src/chat/slack/render.ts";
import { COLORS, type RichText } from "../../src/messages/card.ts";
import { code, codeBlock, member, rich, text } from "../../src/messages/text/rich.ts";
import { hostileCards, hostileText } from "../messages/hostile.ts";
import { MessageBlocks } from "../support/slack/block-kit.ts";

function mrkdwnIn(value: unknown): { text: string; verbatim?: boolean }[] {
  if (typeof value !== "object" || value === null) return [];
  if ("type" in value && value.type === "mrkdwn") return [value as never];
  return Object.values(value).flatMap(mrkdwnIn);
}

const sections = (body: RichText, moreUrl?: string) =>
  mrkdwnIn(renderSlack([{ body, moreUrl }]).blocks).map((each) => each.text);

test("no cards break a limit or ping anyone", () => {
  fc.assert(
    fc.property(hostileCards, (cards) => {
      const message = renderSlack(cards);
      expect(MessageBlocks.safeParse(message.blocks).error).toBeUndefined();
      expect(message.blocks.length).toBeGreaterThan(0);
      expect(message.text).toMatch(/^[^<>]{1,4000}$/);
      const texts = mrkdwnIn(message.blocks);
      expect(texts.every((each) => each.verbatim && each.text.trim() !== "")).toBe(true);
      const all = texts.map((each) => each.text).join("\n");
      expect(all.length).toBeLessThan(12_000);
      expect(`${all}\n${message.text}`).not.toMatch(/<(?!https?:|!date\^|#)|@(?:everyone|here|channel)/);
    }),
    { numRuns: 60 },
  );
});

test("formatting comes out as Slack's own", () => {
  const body = rich`# Head\n**b** *i* ~~s~~ ${code("c*")} [l](https://example.com/?a&b)\n- ${member("7")}\n> q`;
  expect(sections(body)).toEqual(["*Head*\n*b* _i_ ~s~ `c*` <https://example.com/?a&amp;b|l>\n• member 7\n> q"]);
});

test("outside text cannot format or leave code", () => {
  fc.assert(
    fc.property(hostileText, (words) => {
      const written = sections(text(words)).join("");
      expect(written.replace(/<https:[^\s>|]+>/g, "x")).not.toMatch(/[*~`<>]|\b_|_\b|^&gt;/m);
      expect(sections(codeBlock(`x${words}`))[0]).toMatch(/^```[^`<>]+```$/);
    }),
    { numRuns: 300 },
  );
  expect(sections(text("snake_case"))).toEqual(["snake_case"]);
});

test("a long body fills several sections and links to the rest", () => {
  const written = sections(text("a line of words\n".repeat(2000)), "https://example.com/more");
  expect(written.length).toBeGreaterThan(1);
  expect(written.join("\n")).toMatch(/…\n<https:\/\/example\.com\/more\|Read more>$/);
});

test("a link to the rest that would not fit is left out, not the text", () => {
  const fields = [{ name: "", value: text("word ".repeat(900)) }];
  const { blocks } = renderSlack([{ body: [], fields, moreUrl: `https://example.com/?${"&".repeat(600)}` }]);
  expect(mrkdwnIn(blocks)[0]?.text).toMatch(/^word .* word…$/);
});

test.each([
  [COLORS.good, "🟢"],
  [COLORS.info, "🔵"],
  [COLORS.warning, "🟡"],
  [COLORS.bad, "🔴"],
  [COLORS.quiet, "⚪"],
  [0x8b5cf6, "🟣"],
])("the colour %i shows as %s before the linked title", (color, emoji) => {
  const { blocks } = renderSlack([{ title: "A & B", url: "https://example.com/", color, body: [] }]);
  expect(mrkdwnIn(blocks)[0]?.text).toBe(`${emoji} *<https://example.com/|A &amp; B>*`);
});

test("only the chosen group is pinged, and buttons carry their step", () => {
  const buttons = [
    { label: "Go", step: "go:1" },
    { label: "Site", url: "https://example.com/" },
  ];
  const message = renderSlack([{ title: "<!here>", body: [], buttons }], { pingRoleId: "S1" });
  expect(message.text).toBe("<!subteam^S1> &lt;!here&gt;");
  expect(message.blocks[0]).toMatchObject({ text: { text: "<!subteam^S1>" } });
  expect(message.blocks.at(-1)).toMatchObject({
    elements: [
      { action_id: "step:0", value: "go:1" },
      { action_id: "link:1", url: "https://example.com/" },
    ],
  });
});
