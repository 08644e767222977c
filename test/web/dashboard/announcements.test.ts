import fc from "fast-check";
import { expect, test } from "vitest";
import { HOUR } from "../../../src/base/clock.ts";
import { discordMarkup } from "../../../src/chat/discord/markup.ts";
import { slackLines } from "../../../src/chat/slack/markup.ts";
import { EVENT_KINDS } from "../../../src/marketplaces/index.ts";
import { toPlain } from "../../../src/messages/text/plain.ts";
import { rich, text } from "../../../src/messages/text/rich.ts";
import { readDiscordMarkup, readSlackMarkup } from "../../../src/web/dashboard/announcements/chat-markup.ts";
import { startWorld, textsOf } from "../../support/world.ts";
import { otherShop, signedIn } from "./visitor.ts";

const EDITOR = "/announcements/templates/product.user.purchase";

test("a route can be added, tested, changed and removed", async () => {
  const world = await startWorld();
  const [channel, role] = [world.server.addChannel({ name: "betas" }), world.server.addRole({ name: "Testers" })];
  const visitor = await signedIn(world);
  const route = { platform: "discord", channel: channel.id, event: "releases", branch: "beta", ping: role.id };
  expect((await visitor.submit("/announcements/routes/new", route)).words).toMatch(
    /Releases on the beta branch.*#betas.*@Testers/,
  );
  const path = `/announcements/routes/${world.home.routes[0].id}`;
  const chosen = (await visitor.get(path)).all("option").filter(({ attribs }) => "selected" in attribs);
  expect(chosen.map(({ attribs }) => attribs.value)).toEqual([channel.id, role.id, "releases", "beta"]);

  expect((await visitor.submit(`${path}/test`)).words).toContain("A test is on its way to #betas");
  await expect.poll(() => textsOf(channel).join()).toContain("Sample Plugin 2.4.0 is out");

  const refused = await visitor.submit(path, { ...route, ping: world.server.id });
  expect(refused).toMatchObject({ status: 422, words: expect.stringContaining("never pings @everyone") });
  expect(world.home.routes).toMatchObject([{ branch: "beta", pingRoleId: role.id }]);
  await visitor.submit(path, { ...route, branch: "snapshot", ping: "" });
  expect(world.home.routes).toEqual([expect.objectContaining({ branch: "snapshot" })]);
  expect(world.home.routes[0].pingRoleId).toBeUndefined();
  await visitor.submit(`${path}/remove`);
  expect(world.home.routes).toEqual([]);
});

test("editing the built-in route replaces it, and editing a route into its twin leaves one", async () => {
  const world = await startWorld({ using: ["discord", "slack"] });
  const visitor = await signedIn(world);
  const route = { platform: "slack", channel: world.slack.addChannel().id, event: "releases" };
  await visitor.submit("/announcements/routes/public", route);
  expect(world.home).toMatchObject({ publicRouteOff: true, routes: [{ platform: "slack" }] });
  await visitor.submit("/announcements/routes/new", { ...route, event: "all" });
  const [kept, merged] = world.home.routes;
  await visitor.submit(`/announcements/routes/${merged.id}`, route);
  expect(world.home.routes).toEqual([kept]);
});

test("a template is saved, tested and reset", async () => {
  const world = await startWorld();
  const visitor = await signedIn(world);
  await visitor.submit(EDITOR, { template: "# Sold {{ product.title }}\r\nHooray", intent: "test" });
  expect(world.home.templates).toEqual({ "product.user.purchase": "# Sold {{ product.title }}\nHooray" });
  await expect.poll(() => textsOf(world.staffChannel).join()).toContain("Sold Sample Plugin");
  expect((await visitor.submit(EDITOR, { template: "x", intent: "reset" })).words).toContain(
    "default template is in use",
  );
  expect(world.home.templates).toEqual({});
  for (const kind of EVENT_KINDS)
    expect((await visitor.get(`/announcements/templates/${kind}`)).all("figure"), kind).toHaveLength(2);
});

test("a template that is not saved keeps its text, whether it is broken, too long or the sign-in has ended", async () => {
  const world = await startWorld({ using: [] });
  const visitor = await signedIn(world);
  const template = "\n# Fine\n{{ buyer.nmae }} <b>";
  const broken = await visitor.submit(EDITOR, { template, intent: "save" });
  expect(broken).toMatchObject({ status: 422, words: expect.stringMatching(/Line 3: .*buyer\.name/) });
  expect(broken.textOf("textarea")).toEqual([`\n${template}`]);
  const long = "word ".repeat(20_000);
  expect((await visitor.submit(EDITOR, { template: long })).textOf("textarea")).toEqual([`\n${long}`]);
  expect((await visitor.submit(EDITOR, { template: long.repeat(11) })).status).toBe(413);
  expect((await visitor.submit(EDITOR, { template, csrf: "old" })).textOf("textarea")).toEqual([`\n${template}`]);
  world.pass(8 * HOUR);
  expect((await visitor.submit(EDITOR, { template })).textOf("textarea")).toEqual([`\n${template}`]);
  expect(world.home.templates).toEqual({});
});

test("the preview shows what each platform's renderer makes, for staff or for the public", async () => {
  const world = await startWorld({ using: [] });
  const visitor = await signedIn(world);
  const preview = async (template: string, audience = "staff") =>
    (await visitor.post(EDITOR, { template, audience, intent: "preview" })).textOf("figure");
  const [discord, slack] = await preview("# Sold\n2 \\* 3 @everyone");
  expect(discord).toContain("2 * 3 @\u200Beveryone");
  expect(slack).toMatch(/🟢 Sold\s*2 ∗ 3/);
  const long = await preview("{% for i in (1..500) %}0123456789{% endfor %}");
  expect(long[0]).toContain("Read more");
  expect((await preview("")).join()).toContain("SampleBuyer");
  expect((await preview("", "public")).join()).not.toContain("SampleBuyer");
  expect(world.home.templates).toEqual({});
});

test("the preview shows pictures, buttons, spoilers and a title as they will be posted, and loads nothing from elsewhere", async () => {
  const visitor = await signedIn(await startWorld());
  const template = '# a_b * <:bell:12>\n{{ changelog }}{% button "Buy" product.url %}';
  const page = await visitor.post("/announcements/templates/product.update", { template, intent: "preview" });
  expect(page.textOf("figure")).toEqual([
    expect.stringMatching(/a_b \* :bell:.*upgrade guide.*Buy/s),
    expect.stringMatching(/a_b.*:bell:.*upgrade guide.*Buy/s),
  ]);
  expect(page.all("img").filter(({ attribs }) => attribs.src.startsWith("/assets/sample-"))).toHaveLength(4);
  expect(page.all("img").filter(({ attribs }) => attribs.src?.includes("example.com"))).toEqual([]);
  const hidden = [{ spans: [{ text: "a", spoiler: true }] }, { codeBlock: "b", spoiler: true }];
  expect(readDiscordMarkup(discordMarkup(hidden))).toEqual(hidden);
});

test("the preview can show a product's real last release, and the most used variables come first", async () => {
  const world = await startWorld();
  await world.sell("1", "Quests");
  const visitor = await signedIn(world);
  const path = "/announcements/templates/product.update";
  const fresh = await visitor.get(path);
  expect(fresh.textOf("option")).toEqual([]);
  expect(fresh.textOf("dt").slice(0, 3)).toEqual(["{{ product.title }}", "{{ version.label }}", "{{ changelog }}"]);

  for (const version of ["6.9", "7.0"]) await world.send.polymart("update", { title: "Quests", version });
  await world.idle();
  const real = await visitor.get(`${path}?product=polymart:1`);
  expect(real.textOf("option")).toEqual(["Sample values", "The last release of Quests"]);
  expect(real.textOf("figure")[0]).toContain("Quests 7.0 is out");
  // Once its event is pruned, the release itself is still known.
  await world.services.db.updateTable("events").set({ event: null }).execute();
  const draft = { template: "Get {{ product.title }} {{ version.label }}", product: "polymart:1", intent: "preview" };
  expect((await visitor.post(path, draft)).textOf("figure")[1]).toContain("Get Quests 7.0");
  const neighbour = await signedIn(world, (await otherShop(world)).id);
  expect((await neighbour.post(path, draft)).textOf("figure")[1]).toContain("Get Sample Plugin");
});

test("each platform's markup reads back as the styles, links and blocks that went in", () => {
  const styled = rich`**bold** *slanted* ~~gone~~ \`a<b\` snake_case [**the guide**](https://example.com/a?b=1&c=2)\n> quoted\n\`\`\`\n*raw* <x>\n\`\`\`\n\nafter`;
  expect(readDiscordMarkup(discordMarkup(styled))).toEqual(styled);
  expect(readSlackMarkup(slackLines(styled).join("\n"))).toEqual(styled);
  const lists = rich`- one\n  - two\n3. three`;
  expect(toPlain(readDiscordMarkup(discordMarkup(lists)))).toBe(toPlain(lists));
});

test("literal text reads back from Discord's markup unchanged and unstyled", () => {
  const piece = fc.constantFrom(..."*_~`|\\[]()<>#-1.: a", "https://", "<@1>", "```", "> ");
  fc.assert(
    fc.property(fc.array(piece, { minLength: 1, maxLength: 20 }), (pieces) => {
      const read = readDiscordMarkup(discordMarkup(text(pieces.join(""))));
      expect(toPlain(read)).toBe(pieces.join(""));
      expect(JSON.stringify(read)).not.toMatch(/true|"url"|"style"/);
    }),
  );
});
