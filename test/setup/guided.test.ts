import { expect, test } from "vitest";
import { MARKETPLACES } from "../../src/marketplaces/index.ts";
import { polymart } from "../../src/marketplaces/polymart/index.ts";
import { namesIn } from "../../src/setup/find-products.ts";
import { PLUGINS, startSeller } from "../support/seller.ts";
import { startWorld, textsOf } from "../support/world.ts";

test("pasted text gives its links and IDs once each, and its other lines as titles", () => {
  const pasted = [
    "\uFEFF1. [Items](https://voxel.shop/product/11/items-2)",
    "2) <https://polymart.org/resource/mobs.12>",
    "https://voxel.shop/r/13https://voxel.shop/r/11",
    ' "14", 15; polymart:16 ',
    "",
    "Sky Shops 2",
  ].join("\r\n");
  expect(namesIn(pasted, polymart)).toEqual({
    ids: ["11", "12", "13", "14", "15", "polymart:16"],
    titles: ["Sky Shops 2"],
  });
});

test("products are found by a link, a title or a name, and only the seller's own", async () => {
  const { world, seller, links, invite, connect } = await startSeller({ authorOwns: false });
  await invite();
  await seller.command("setup start");
  world.polymart.addProduct({ id: "107", title: "CustomItems Addon", owner: "500" });
  world.polymart.addProduct({ id: "900", title: "SkyShops Rival", owner: "8" });
  world.polymart.addApiKey("a-rivals-key", ["900"]);
  const titles = () => world.home.products.map(({ title }) => title);

  const wrong = await connect({ apiKey: "wrong-key", seller: "Alex" });
  expect(wrong.text).toContain("rejects that API key");
  expect(wrong.text).not.toContain("wrong-key");
  expect((await connect({ seller: "Nobody" })).text).toContain("no user called Nobody");
  const some = await connect({ products: `${links[0]}\nskyshops\nUnheard of\nhttps://example.com/x` });
  expect(titles()).toEqual(["CustomItems", "SkyShops", "CustomItems Addon"]);
  for (const words of [
    "found as: Unheard of",
    "not a Polymart product",
    "counts 7 products of yours, and Shopbell has found 3",
  ])
    expect(some.text).toContain(words);

  await seller.pick(some, "Leave some out", "CustomItems Addon", "SkyShops");
  await connect({ products: links[0] });
  expect(titles()).toEqual(["CustomItems"]);
  await connect({ products: "SkyShops" });
  expect(titles()).toEqual(["CustomItems", "SkyShops"]);

  const asked = world.polymart.requests.length;
  const flood = Array.from({ length: 101 }, (_, index) => 1000 + index).join(" ");
  expect((await connect({ apiKey: "", products: flood })).text).toContain("over 100 products");
  expect(world.polymart.requests).toHaveLength(asked);
  expect((await seller.command("product add", { store: "polymart", id: links.join(" ") })).text).toContain(
    "Added 4 products",
  );
  world.polymart.fault = "500";
  expect((await connect({ apiKey: "", seller: "Alex" })).text).toContain("try again later");
});

test("the guide resumes where it was left, makes each role once, and is harmless to run again", async () => {
  const { world, server, channels, seller, invite, connect } = await startSeller();
  await invite();
  expect((await seller.command("setup start")).text).toContain("Where do you sell?");
  await connect({ seller: "https://voxel.shop/user/500" });
  await world.restart();
  const roles = await seller.command("setup start");
  const before = server.roles().length;
  const manager = server.addMember({ staff: true, canManageRoles: false });
  expect((await manager.press(roles, "Both")).text).toContain("Manage Roles");
  server.setBotCanManageRoles(false);
  expect((await seller.press(roles, "Both")).text).toContain("may not create roles");
  server.setBotCanManageRoles(true);
  expect(server.roles()).toHaveLength(before + 1);

  const vip = server.addRole({ name: "VIP" });
  const chosen = await seller.pick(await seller.pick(roles, "choose a product", "Warps"), "role for Warps", vip.id);
  expect((await seller.pick(chosen, "every buyer", server.addRole({ aboveBot: true }).id)).text).toContain("not below");
  const count = server.roles().length;
  await seller.press(chosen, "Both");
  let places = await seller.press(chosen, "Both");
  const made = server.roles().slice(count);
  expect(made.map(({ name, permissions }) => [name, permissions])).toEqual(
    ["Customer", ...PLUGINS.slice(0, 5)].map((name) => [name, 0n]),
  );
  expect(world.home.roleRules).toHaveLength(7);

  places = await seller.pick(places, "staff only", channels.releases.id);
  expect(places.text).toContain("Everyone can read");
  places = await seller.press(places, "Use these and post the panel");
  expect(places.text).toContain("cannot also be the public one");
  places = await seller.pick(await seller.pick(places, "staff only", channels.staff.id), "panel", channels.releases.id);
  await seller.press(places, "Use these and post the panel");
  const settled = structuredClone(world.home);
  await seller.press(places, "Use these and post the panel");
  await connect({ seller: "Alex" });
  await world.idle();
  expect(world.home).toEqual(settled);
  expect(textsOf(channels.releases)).toEqual([expect.stringContaining("customer roles")]);
  const last = await seller.command("setup start");
  expect((await seller.press(last, "Add Polymart webhooks")).text).toContain("/webhooks/polymart/home");
});

test("every listed marketplace has a button in the guide, and a form that asks for its key", async () => {
  const { seller } = await startWorld({ using: ["discord"] });
  const first = await seller.command("setup start");
  for (const { name, apiKey } of MARKETPLACES) {
    const { modal } = await seller.press(first, name);
    expect(
      modal?.fields.some((field) => field.name === "apiKey"),
      name,
    ).toBe(Boolean(apiKey));
  }
});

test("in Slack the guide takes the key and the products, and leaves roles to Discord", async () => {
  const world = await startWorld({ using: ["discord", "slack"] });
  await world.slack.connected();
  for (const id of ["1", "2", "3"]) world.polymart.addProduct({ id, title: `<!channel> ${id}` });
  const admin = world.slack.addUser({ admin: true });
  const form = await admin.press(await admin.command("setup start"), "Polymart");
  const last = await admin.submit(form, { apiKey: world.polymart.apiKey, products: "1 2 3" });
  expect(last.text).toContain("chosen in Discord");
  const fewer = await admin.pick(await admin.press(last, "Back"), "Leave some out", "<!channel> 1", "<!channel> 3");
  expect(world.home.products.map(({ id }) => id)).toEqual(["polymart:2"]);
  expect(fewer.pings).toEqual([]);
});

test("a product that a linked buyer owns is offered to staff once, and the buyer is told", async () => {
  const world = await startWorld({ env: { POLL_SECONDS: "300" } });
  const role = world.server.addRole();
  await world.sell("1");
  await world.seller.command("role add", { product: "any", role: role.id });
  world.polymart.addProduct({ id: "2", title: "Forgotten" });
  world.polymart.addProduct({ id: "3", title: "Retired" });
  const buyer = await world.buyer("7", "2", "3");
  await world.buyer("8", "2");
  const told = (await buyer.command("purchases")).text;
  expect(told).toContain("You own **Forgotten**, which this shop has not added yet");
  expect(told).not.toContain("no paid purchase");
  await world.idle();
  const offers = world.staffChannel.messages.filter(({ text }) => text.includes("Add this product"));
  expect(offers).toHaveLength(2);
  expect((await world.seller.command("doctor")).text).toContain("Forgotten (polymart:2) is yours but not in this shop");

  expect((await world.seller.command("setup status")).text).toContain("A buyer owns Forgotten");
  await world.owner.press(offers[0], "Add this product");
  await world.owner.press(offers[1], "Leave it out");
  await expect.poll(() => buyer.roleIds).toEqual([role.id]);
  expect((await buyer.command("purchases")).text).toContain("**Retired**, which earns no role");
  expect((await world.seller.command("doctor")).text).not.toContain("not in this shop");
});

test("PatchKit's apps are found by their secrets, or by an API key that is not kept", async () => {
  const world = await startWorld({ using: ["discord"] });
  const { seller, patchkit } = world;
  patchkit.addApp("secretone", { name: "peaks", display_name: "Peaks" });
  patchkit.addApp("secrettwo", { name: "caves", display_name: "Caves" });
  const connect = async (values: Record<string, string>) =>
    seller.submit(await seller.pressId("setup:connect:patchkit"), values);
  const first = await connect({ secrets: "secretone\r\nsecretnone", accountKey: "wrong" });
  for (const words of ["Added 1 product: Peaks", "App 2: PatchKit knows no app", "rejects that API key"])
    expect(first.text).toContain(words);
  const second = await connect({ accountKey: patchkit.apiKey });
  expect(world.home.secrets.appSecrets).toEqual({ "patchkit:peaks": ["secretone"], "patchkit:caves": ["secrettwo"] });
  expect(JSON.stringify([first, second, world.logs])).not.toMatch(/secret(one|two|none)/);
  expect(JSON.stringify([world.home, world.logs])).not.toContain(patchkit.apiKey);
});

test("the guide opens at the roles when one of them was deleted", async () => {
  const { seller, server, sell } = await startWorld();
  await sell("1");
  server.deleteRole((await sell("2")).id);
  const mended = await seller.press(await seller.command("setup start"), "One for each product");
  expect(mended.text).toContain("Channels and panel");
});

test("a game's eleventh app secret is refused, and does not push out the first", async () => {
  const world = await startWorld({ using: ["discord"] });
  const secrets = Array.from({ length: 11 }, (_, index) => `secret${index}`);
  for (const secret of secrets) world.patchkit.addApp(secret, { name: "main", display_name: "Peaks" });
  const form = await world.seller.pressId("setup:connect:patchkit");
  expect((await world.seller.submit(form, { secrets: secrets.join("\n") })).text).toContain("can have 10 app secrets");
  expect(world.home.secrets.appSecrets["patchkit:Peaks"]?.toReversed()).toEqual(secrets.slice(0, 10));
  expect((await world.seller.submitId("product:app", { secret: "secret0" })).text).toContain("Added");
});

test("/product add suggests joining a plugin that is sold twice, for one ID and for several", async () => {
  const { seller, builtbybit, sell } = await startWorld({ using: ["discord", "apiKey", "builtbybit"] });
  for (const id of ["1", "2"]) await sell(id);
  for (const id of ["1", "2", "3"]) builtbybit.addResource(id, `Plugin ${id}`);
  for (const id of ["1", "2 3"])
    expect((await seller.command("product add", { store: "builtbybit", id })).text).toContain(
      `/product join product:polymart:${id[0]} with:builtbybit:${id[0]}`,
    );
});
