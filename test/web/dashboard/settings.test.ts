import { expect, test } from "vitest";
import { MARKETPLACES } from "../../../src/marketplaces/index.ts";
import { PATCHKIT_TOKEN, WEBHOOK_SECRET } from "../../support/webhooks.ts";
import { startWorld, textsOf } from "../../support/world.ts";
import { otherShop, signedIn } from "./visitor.ts";

const POLYMART = "/settings/marketplaces/polymart";

test("channels, the panel, the feed, key options and the support role are saved under the commands' rules", async () => {
  const world = await startWorld({ env: { DISCORD_PUBLIC_CHANNEL_ID: undefined } });
  const buyers = await world.sell("1");
  const [alerts, helpers] = [world.server.addChannel({ private: true }), world.server.addRole({ name: "Helpers" })];
  const other = await otherShop(world);
  const visitor = await signedIn(world);
  const says = async (form: string, fields: Record<string, string>) =>
    (await visitor.submit(`/settings/${form}`, fields)).words;

  expect(await says("channels", { staff: alerts.id })).toContain("DISCORD_STAFF_CHANNEL_ID sets the staff channel");
  expect(await says("channels", { public: world.staffChannel.id })).toContain("cannot also be the public one");
  expect(await says("channels", { public: other.channel.id })).toContain("not a channel in this shop's Discord server");
  await says("channels", { public: world.publicChannel.id });
  await visitor.submit("/announcements/routes/public/remove");
  await says("channels", { public: world.publicChannel.id });
  expect(world.home).toMatchObject({ publicChannelId: world.publicChannel.id, publicRouteOff: true });

  const long = await visitor.submit("/settings/panel-words", { text: "x".repeat(2001) });
  expect([long.status, long.textOf("textarea")]).toEqual([422, [`\n${"x".repeat(2001)}`]]);
  await says("panel-words", { title: "Hello buyers" });
  await says("panel", { channel: world.publicChannel.id });
  await expect.poll(() => textsOf(world.publicChannel).join()).toContain("Hello buyers");

  expect(await says("feed", { warnings: world.publicChannel.id })).toContain("cannot go to the public channel");
  await says("feed", { refunds: "on", warnings: alerts.id });
  expect(world.home.warningChannel?.channelId).toBe(alerts.id);
  expect(["purchases", "refunds"].map((kind) => world.home.feedOff.includes(kind))).toEqual([true, false]);
  await says("feed", { refunds: "on", warnings: "" });
  expect(world.home.warningChannel).toBeUndefined();

  await says("keys", { provisional: "on" });
  const ticked = (await visitor.get("/settings")).all("input").filter(({ attribs }) => "checked" in attribs);
  expect(ticked.map(({ attribs }) => attribs.name)).toEqual(["refunds", "provisional"]);
  expect(world.home).toMatchObject({ keyVerification: false, provisionalGrants: true });

  expect(await says("support", { role: buyers.id })).toContain("Buyers earn that role");
  expect(await says("support", { role: helpers.id })).toContain("Server Settings → Integrations");
  expect(world.home.supportRoleId).toBe(helpers.id);
  await says("support", { role: "" });
  expect(world.home.supportRoleId).toBeUndefined();
});

test("credentials are added, tested and replaced, and no page or log shows one", async () => {
  const world = await startWorld({ using: ["discord", "webhooks"] });
  await world.sell("1");
  const visitor = await signedIn(world);
  const { apiKey } = world.polymart;
  const [wrong, first, second] = ["a-key-that-is-wrong-0123", "first-secret-0123456789", "second-secret-0123456789"];
  world.polymart.revokedKeys.add(wrong);
  const pages = [
    await visitor.submit(POLYMART, { apiKey: wrong }),
    await visitor.submit(POLYMART, { apiKey }),
    await visitor.submit(`${POLYMART}/test`),
    await visitor.submit(POLYMART, { polymartWebhookSecrets: first }),
    await visitor.submit(POLYMART, { polymartWebhookSecrets: second, replace: "1" }),
  ];
  expect(pages[0].words).toContain("rejects that API key, so it was not saved");
  expect(pages[2].words).toContain("Polymart accepts the API key");
  expect(pages[4].words).toContain("1 of them is set in POLYMART_WEBHOOK_SECRETS");
  expect(world.home.secrets).toMatchObject({
    polymartApiKey: [apiKey],
    polymartWebhookSecrets: [WEBHOOK_SECRET, second],
  });
  world.polymart.revokedKeys.add(apiKey);
  expect((await visitor.submit(`${POLYMART}/test`)).words).toContain("Polymart refused the API key");

  for (const { id, credentials } of MARKETPLACES) {
    const page = await visitor.get(`/settings/marketplaces/${id}`);
    for (const { label } of credentials) expect(page.textOf("h2").join()).toContain(label);
    pages.push(page);
  }
  const shown = [...pages.map(({ text }) => text), ...world.logs].join();
  for (const secret of [apiKey, wrong, first, second, WEBHOOK_SECRET, PATCHKIT_TOKEN])
    expect(shown).not.toContain(secret);
});

test("a token is made only on request and shown once, and sending the form again does not replace it", async () => {
  const world = await startWorld({ using: [] });
  const visitor = await signedIn(world);
  const path = "/settings/marketplaces/patchkit";
  const page = await visitor.get(path);
  expect(world.home.secrets.patchkitToken).toBeUndefined();
  const overHttps = await visitor.send(path, { headers: { "sec-fetch-site": "same-origin" } });
  expect([page, overHttps].map(({ words }) => words.includes("has no HTTPS"))).toEqual([true, false]);
  const form = { name: page.field("name"), edition: page.field("edition") };
  const made = await visitor.submit(`${path}/token`, form);
  const token = String(world.home.secrets.patchkitToken);
  expect(made.words).toContain(`Bearer ${token}`);
  for (const again of [await visitor.submit(`${path}/token`, form), await visitor.get(path)])
    expect(again.text).not.toContain(token);
  expect(world.home.secrets.patchkitToken).toBe(token);
});

test("a token that lists the seller's products adds them, and a rejected one replaces nothing", async () => {
  const world = await startWorld({ using: [] });
  world.builtbybit.addResource(5, "Lobby");
  const visitor = await signedIn(world);
  const path = "/settings/marketplaces/builtbybit";
  const saved = await visitor.submit(path, { apiKey: `Private ${world.builtbybit.token}` });
  expect(saved.words).toMatch(/BuiltByBit accepts.*Lobby/);
  expect(saved.text).not.toContain(world.builtbybit.token);
  expect((await visitor.submit(path, { apiKey: "another-token" })).words).toContain("was not saved");
  expect((await visitor.submit(`${path}/test`)).words).toContain("BuiltByBit accepts");

  world.builtbybit.addResource(6, "Spawn");
  expect((await visitor.submit("/products/new", { marketplace: "builtbybit" })).words).toMatch(/Lobby.*Spawn/);
});
