import { expect, test } from "vitest";
import { saveProduct } from "../../src/shops/products.ts";
import type { Answer, Member } from "../support/discord/index.ts";
import { polymartBody, request, signed, webhooksTo } from "../support/webhooks.ts";
import { startWorld } from "../support/world.ts";

test("the application's owner claims the home shop, and anybody else gets a shop of their own", async () => {
  const world = await startWorld({ using: [], env: ({ discord }) => ({ DISCORD_TOKEN: discord.token }) });
  expect((await world.seller.command("purchases")).text).toContain("/setup start");
  expect((await world.seller.command("help")).text).toContain("/role add");
  expect((await world.seller.command("setup polymart")).text).toMatch(/webhooks\/polymart\/[0-9a-f]{32}/);
  const ownersAnswer = () =>
    world.discord.addServer().addMember({ id: world.discord.ownerId, staff: true }).command("setup polymart");
  expect((await ownersAnswer()).text).toContain("webhooks/polymart/home");
  expect((await ownersAnswer()).text).not.toContain("/home");
});

test("the owner's /setup makes a server home even after somebody else's, unless they have saved something", async () => {
  const world = await startWorld({ using: [], env: ({ discord }) => ({ DISCORD_TOKEN: discord.token }) });
  const other = world.discord.addServer();
  await other.addMember({ staff: true }).command("setup keys", { provisional: false });
  expect((await world.seller.command("setup status")).text).toContain("shop of its own");
  const asOwner = (server: typeof other) =>
    server.addMember({ id: world.discord.ownerId, staff: true }).command("setup polymart");
  expect((await asOwner(other)).text).not.toContain("/home");
  expect((await asOwner(world.server)).text).toContain("/home");

  await world.restart({ DISCORD_GUILD_ID: other.id });
  expect((await other.addMember({ staff: true }).command("doctor")).text).toContain("no longer looks after");
  expect((await world.seller.command("setup status")).text).toContain("shop of its own");
});

test("a rejected API key is not saved, the secrets beside it are, and none is shown again", async () => {
  const world = await startWorld({ using: ["discord"] });
  await world.sell("1");
  const { seller } = world;
  const enter = async (button: string, values: Record<string, string>) =>
    seller.submit(await seller.press(await seller.command("setup polymart"), button), values);
  const answer = await enter("Enter key and secrets", {
    apiKey: "bad-key",
    polymartWebhookSecrets: ' "first-secret",\r\nsecond-secret ',
  });
  expect(answer.text).toContain("rejects that API key");
  expect(world.home.secrets.polymartApiKey).toEqual([]);
  const status = async (secret: string) => (await webhooksTo(() => world.url, { secret }).polymart("ping")).status;
  expect([await status("first-secret"), await status("second-secret")]).toEqual([200, 200]);

  const guide = await seller.command("setup polymart");
  expect(JSON.stringify([answer, guide, await seller.press(guide, "Enter key and secrets")])).not.toMatch(
    /-secret|bad-key/,
  );
  await enter("Replace secrets", { polymartWebhookSecrets: "third-secret" });
  expect([await status("first-secret"), await status("third-secret")]).toEqual([401, 200]);
});

test("what /setup patchkit shows works when pasted, and its token is shown only once", async () => {
  const world = await startWorld({ using: ["discord"] });
  const blocks = ({ embeds }: Answer) =>
    [...(embeds[0].description ?? "").matchAll(/```\w*\n(.*?)\n?```/gs)].map((match) => match[1]);
  const [url, headers, payload] = blocks(await world.seller.command("setup patchkit"));
  const body = payload.replace("{{event.name}}", "version_published").replace("{{app.name}}", "game");
  const send = async () => (await request(url, { method: "POST", headers: JSON.parse(headers), body })).status;
  expect(await send()).toBe(200);
  await world.idle();
  expect((await world.seller.command("product list")).text).toContain("patchkit:game");

  const again = await world.seller.command("setup patchkit");
  expect(blocks(again)[1]).toContain("YOUR_TOKEN");
  await world.seller.press(again, "Make a new token");
  expect(await send()).toBe(401);
});

test("the environment wins over what is entered in Discord, and the reply says so", async () => {
  const { seller, server } = await startWorld();
  expect((await seller.command("setup channels", { staff: server.addChannel().id })).text).toContain(
    "DISCORD_STAFF_CHANNEL_ID",
  );
  expect((await seller.submitId("setup:save:add", { apiKey: "other" })).text).toContain("POLYMART_API_KEY");
  expect((await seller.command("setup patchkit")).text).toContain("PATCHKIT_WEBHOOK_TOKEN");
});

test("the staff channel cannot be the public one, and an open one draws a warning", async () => {
  const { seller, server, publicChannel } = await startWorld({ env: { DISCORD_STAFF_CHANNEL_ID: undefined } });
  expect((await seller.command("setup channels", { staff: server.addChannel().id })).text).toContain("Make it private");
  expect((await seller.command("setup channels", { staff: publicChannel.id })).text).toContain(
    "cannot also be the public one",
  );
});

test("a wrong PatchKit app secret is caught when a key is given to test it with", async () => {
  const world = await startWorld();
  world.patchkit.addKey("right", "ABCD-EFGH");
  const add = async (secret: string) =>
    (
      await world.seller.submit(await world.seller.command("product add", { store: "patchkit", id: "game" }), {
        secret,
        key: "abcd-efgh",
      })
    ).text;
  expect(await add("wrong")).toContain("one of them is wrong");
  expect(await add("right")).not.toContain("untested");
  expect(world.home.secrets.appSecrets).toEqual({ "patchkit:game": ["right"] });
});

test("unsafe roles are refused with the fix", async () => {
  const { seller, server, sell } = await startWorld();
  await sell("1");
  const add = async (who: Member, role: string) => (await who.command("role add", { product: "1", role })).text;
  expect(await add(seller, server.id)).toContain("Create a role");
  expect(await add(seller, server.addRole({ managed: true }).id)).toContain("managed by an integration");
  expect(await add(seller, server.addRole({ aboveBot: true }).id)).toContain("drag the bot's role above it");
  const senior = server.addRole({ position: 150 }).id;
  expect(await add(seller, senior)).toContain("could not assign that role yourself");
  expect(await add(server.addMember({ staff: true, canManageRoles: false }), server.addRole().id)).toContain(
    "could not assign",
  );
  expect(await add(server.addMember({ id: server.ownerId }), senior)).toContain("starting now");
});

test("removing a product removes its rules, routes and roles", async () => {
  const world = await startWorld();
  await world.sell("1");
  await world.seller.command("announce add", { channel: world.publicChannel.id, product: "1" });
  const buyer = await world.buyer("7", "1");
  const asked = await world.seller.command("product remove", { product: "https://polymart.org/resource/plugin.1" });
  await world.seller.press(asked, "Remove, and take the roles");
  expect(world.home).toMatchObject({ products: [], roleRules: [], routes: [] });
  await expect.poll(() => buyer.roleIds).toEqual([]);
});

test("with 200 products every list pages through whole, and keys and autocomplete still work", async () => {
  const world = await startWorld();
  const ids = Array.from({ length: 200 }, (_, index) => String(1000 + index));
  const role = world.server.addRole();
  await world.services.shops.edit("home", (settings) => {
    for (const id of ids) {
      saveProduct(settings, {
        id: `polymart:${id}`,
        title: `No${id} ${"*_".repeat(60)}`,
        url: `https://example.com/${id}`,
      });
      settings.roleRules.push({ product: `polymart:${id}`, roleId: role.id });
      world.polymart.addProduct({ id, title: id });
    }
  });
  const buyer = await world.buyer("7", ...ids);
  async function everyPage(who: Member, words: string, values = {}) {
    let answer = await who.command(words, values);
    let text = answer.text;
    while (answer.buttons.some(({ label }) => label === "Next")) {
      answer = await who.press(answer, "Next");
      text += answer.text;
    }
    return ids.filter((id) => !text.includes(`No${id}`));
  }
  expect(await everyPage(world.seller, "product list")).toEqual([]);
  expect(await everyPage(world.seller, "role list")).toEqual([]);
  expect(await everyPage(buyer, "purchases")).toEqual([]);
  expect(await everyPage(world.seller, "customer lookup", { member: buyer.id })).toEqual([]);
  expect(await buyer.autocomplete("latest", "product", "")).toHaveLength(25);
  expect(await buyer.autocomplete("latest", "product", "1199")).toMatchObject([{ value: "polymart:1199" }]);
  world.polymart.addLicense("1199", "AbCd-Ef-GhIj");
  expect((await world.server.addMember().command("verify", { key: "AbCd-Ef-GhIj" })).text).toContain("No1199");
});

test("the doctor is content with a healthy shop, and names each fault with its fix", async () => {
  const world = await startWorld({
    using: ["webhooks", "discord", "slack", "apiKey"],
    env: { PUBLIC_URL: "https://bell.example.com" },
  });
  const role = await world.sell("1");
  await world.send.polymart("ping");
  await world.send.patchkit({ "app.name": "Test App", "version.label": "Test Version" });
  await world.idle();
  expect((await world.seller.command("doctor")).text).toContain("All is well");

  world.publicChannel.deny("Embed Links");
  world.server.deleteRole(role.id);
  world.slackChannel.setBotIsMember(false);
  await request(`${world.url}/webhooks/polymart/home`, signed(polymartBody("ping"), "wrong"));
  await world.send.polymart("update");
  await world.idle();
  await world.restart({ POLYMART_API_KEY: "wrong-key" });
  const first = await world.seller.command("doctor");
  const text =
    first.text +
    (first.buttons.some(({ label }) => label === "Next") ? (await world.seller.press(first, "Next")).text : "");
  for (const words of [
    "lacks Embed Links in #releases",
    "/role remove",
    "/invite",
    "refused the API key",
    "1 Polymart webhook for a bad signature",
    "could not be posted",
    "last Polymart webhook came",
  ]) {
    expect(text).toContain(words);
  }
});
