import { expect, test } from "vitest";
import { startWorld, textsOf } from "../support/world.ts";

test("a route filters by event, product and branch, and pings only its own role", async () => {
  const world = await startWorld();
  await world.sell("1");
  const [betas, testers] = [world.server.addChannel(), world.server.addRole()];
  await world.seller.command("announce add", { channel: betas.id, product: "1", branch: "beta", ping: testers.id });
  const changelog = `@everyone @here <@&${world.server.addRole().id}> <@${world.seller.id}>`;
  await world.send.polymart("update", { branch: "beta", version: "2.0b", changelog });
  await world.send.polymart("update", { branch: "release" });
  await world.send.polymart("update", { branch: "beta", product: "2" });
  await world.send.polymart("purchase");
  await world.idle();
  expect(betas.messages).toMatchObject([{ text: expect.stringContaining("2.0b"), pinged: [testers.id] }]);
  expect(world.publicChannel.messages.map(({ pinged }) => pinged)).toEqual([[], [], []]);
});

test("two routes to one channel post once, and the built-in public route can be removed", async () => {
  const world = await startWorld();
  const { seller, publicChannel } = world;
  const role = world.server.addRole();
  await seller.command("announce add", { channel: publicChannel.id, branch: "release", ping: role.id });
  await world.send.polymart("update");
  await world.idle();
  expect((await seller.autocomplete("announce remove", "route", "pub")).map(({ value }) => value)).toEqual(["public"]);
  await seller.command("announce remove", { route: "public" });
  await world.send.polymart("update", { branch: "snapshot" });
  await world.idle();
  expect(publicChannel.messages.map(({ pinged }) => pinged)).toEqual([[role.id]]);
  expect((await seller.command("announce list")).text).toContain("Releases on the release branch");
});

test("a route cannot ping everyone, lead where the bot cannot post, or never match", async () => {
  const { seller, server, sell } = await startWorld();
  await sell("1");
  const [open, closed] = [server.addChannel(), server.addChannel()];
  closed.deny("Embed Links");
  const add = async (values: object) => (await seller.command("announce add", { channel: open.id, ...values })).text;
  expect(await add({ ping: server.id })).toContain("never pings");
  expect(await add({ channel: closed.id })).toContain("lacks Embed Links");
  expect(await add({ event: "version_published", product: "1" })).toContain("never sends");
  expect(await add({ event: "ping", branch: "beta" })).toContain("Only releases");
});

test("a ping that would notify nobody is pointed out at once and by the doctor", async () => {
  const { seller, server } = await startWorld();
  const news = server.addChannel({ name: "news" });
  news.deny("Mention Everyone");
  const add = async (mentionable: boolean) => {
    const ping = server.addRole({ name: "Fans", mentionable }).id;
    return [await seller.command("announce add", { channel: news.id, ping }), await seller.command("doctor")].map(
      ({ text }) => text.includes("Pinging Fans in #news notifies nobody"),
    );
  };
  expect([await add(false), await add(true)]).toEqual([
    [true, true],
    [false, false],
  ]);
});

test("what is kept of releases stays small, whatever their branches and changelogs", async () => {
  const world = await startWorld({ using: ["webhooks"] });
  for (const branch of ["a", "b", "c"])
    await world.send.polymart("update", { branch, changelog: "word ".repeat(20_000) });
  await world.idle();
  const kept = await world.services.db.selectFrom("releases").select("version").execute();
  expect(kept.map(({ version }) => version.length < 21_000)).toEqual([true]);
});

test("staff see the buyer's name, and any other channel sees neither name nor ID", async () => {
  const world = await startWorld();
  world.polymart.addUser("98765", "Steve");
  await world.seller.command("announce add", { channel: world.publicChannel.id, event: "all" });
  for (const event of ["purchase", "download", "refund"]) await world.send.polymart(event, { user: 98765 });
  await world.idle();
  expect(textsOf(world.staffChannel)).toEqual(Array(3).fill(expect.stringContaining("Steve")));
  const embeds = world.publicChannel.messages.map((message) => message.embeds);
  expect(embeds).toHaveLength(3);
  expect(JSON.stringify(embeds)).not.toMatch(/Steve|\b98765\b/);
});

test("the buyer's ID stands in when the name look-up hangs", async () => {
  const world = await startWorld();
  world.polymart.fault = "hang";
  await world.send.polymart("purchase", { user: 98765 });
  await world.idle();
  expect(textsOf(world.staffChannel)).toEqual([expect.stringContaining("98765")]);
});

test("announcement, thread and forum channels all get a release, and only the first publishes it", async () => {
  const world = await startWorld();
  const channels = (["announcement", "thread", "forum"] as const).map((type) => world.server.addChannel({ type }));
  for (const channel of channels) await world.seller.command("announce add", { channel: channel.id });
  await world.send.polymart("update");
  await world.idle();
  expect(channels.map(({ messages }) => messages.map(({ published }) => published))).toEqual([
    [true],
    [false],
    [false],
  ]);
});

test("a test goes to staff or along one route, and neither pings nor is published", async () => {
  const world = await startWorld();
  const news = world.server.addChannel({ type: "announcement" });
  await world.seller.command("announce add", { channel: news.id, ping: world.server.addRole().id });
  await world.seller.command("announce test", { event: "version_process_failed" });
  await world.seller.command("announce test", { route: world.home.routes[0].id });
  await world.idle();
  expect(textsOf(world.staffChannel)).toEqual([expect.stringContaining("failed to process")]);
  expect(news.messages).toMatchObject([{ text: expect.stringContaining("Test]"), pinged: [], published: false }]);
});

test("a broken template is refused and kept for editing, and a good one serves both platforms", async () => {
  const world = await startWorld({ using: ["webhooks", "discord", "slack"] });
  const { seller } = world;
  const form = await seller.command("announce template", { event: "product.update" });
  const refusal = await seller.submit(form, { template: "Hello\n{% if %}" });
  expect(refusal.text).toContain("Line 2");
  const again = await seller.press(refusal, "Edit again");
  expect(again.modal?.fields[0].value).toBe("Hello\n{% if %}");
  const saved = await seller.submit(again, { template: "Fresh: {{ product.title }}" });
  expect(saved.text).toContain("Fresh: Sample Plugin");

  await world.send.polymart("update");
  await world.idle();
  for (const channel of [world.publicChannel, world.slackChannel])
    expect(textsOf(channel)[0]).toContain("Fresh: Plugin 1");
  await seller.press(saved, "Reset to default");
  expect(world.home.templates).toEqual({});
});

test("a template that fails on a real event falls back to the default, and staff hear once", async () => {
  const world = await startWorld();
  const template = '{% if version.branch == "release" %}Out now{% endif %}';
  await world.seller.submit(await world.seller.command("announce template", { event: "product.update" }), { template });
  for (const version of ["2.1", "2.2"]) await world.send.polymart("update", { branch: "beta", version });
  await world.idle();
  expect(textsOf(world.publicChannel)).toEqual([
    expect.stringContaining("2.1 is out"),
    expect.stringContaining("2.2 is out"),
  ]);
  expect(textsOf(world.staffChannel).filter((text) => text.includes("template failed"))).toEqual([
    expect.not.stringContaining("product.update"),
  ]);
});

test("/latest prefers the newest full release, and asks Polymart about a product with no webhook yet", async () => {
  const world = await startWorld();
  const member = world.server.addMember();
  expect((await member.command("latest")).text).toContain("No release");
  const now = Math.floor(Date.now() / 1000);
  await world.send.polymart("update", { version: "3.0", time: now - 10, changelog: "<b>Big</b>" });
  await world.send.polymart("update", { version: "2.9", time: now - 20 });
  await world.send.polymart("update", { version: "3.1b", time: now, branch: "beta" });
  await world.idle();
  expect((await member.command("latest")).text).toMatch(/Plugin 1 3\.0.*\*\*Big\*\*/s);
  world.polymart.addProduct({ id: "5", title: "Old", version: "7.7" });
  await world.seller.command("product add", { store: "polymart", id: "5" });
  expect((await member.command("latest", { product: "old" })).text).toContain("Old 7.7");
});
