import { expect, test } from "vitest";
import { CHORES } from "../../src/app/chores.ts";
import { takeTurnsLeading } from "../../src/app/leadership.ts";
import { DAY, HOUR, MINUTE } from "../../src/base/clock.ts";
import { pause } from "../../src/base/wait.ts";
import { createSignInLink, findSignIn } from "../../src/web/sign-ins.ts";
import { startWorld, textsOf, type World } from "../support/world.ts";
import { listedShop } from "../sync/poll/listed-shop.ts";

const said = async (world: World, words: string) => (await world.seller.command(words)).text;

test("a list of buyers that has gone empty is not shown as healthy", async () => {
  const world = await listedShop(4);
  await world.poll();
  world.polymart.buyerLists.spoil = (page) => ({ ...page, buyers: [], more: false, total: 0 });
  for (const _ of [1, 2]) {
    await world.poll();
    expect(await said(world, "setup status")).toMatch(/⚠️ Plugin 1: .*list of buyers is empty/);
  }
  world.polymart.buyerLists.spoil = undefined;
  world.buy("7");
  await world.poll();
  expect(await world.news()).toEqual(["New purchase 7"]);
  expect(await said(world, "setup status")).toContain("✅ Plugin 1");
});

test("sales are read again as soon as a refused key works, whoever notices", async () => {
  const world = await listedShop(4);
  const { apiKey, revokedKeys } = world.polymart;
  await world.poll();
  const noticing = {
    // A moment's refusal is over before anybody has looked.
    7: async () => {},
    8: () => said(world, "setup status"),
    9: () => CHORES.settle.run(world.services),
  };
  for (const [buyer, notice] of Object.entries(noticing)) {
    revokedKeys.add(apiKey);
    await world.rounds(buyer === "7" ? 1 : 3);
    world.pass(15 * MINUTE);
    await notice();
    revokedKeys.clear();
    world.pass(15 * MINUTE);
    await notice();
    world.buy(buyer);
    await world.poll();
    expect(await world.news()).toContain(`New purchase ${buyer}`);
  }
  expect(textsOf(world.staffChannel).join()).toContain("sees only the sales and refunds that a webhook brings");
});

test("a poll that breaks in the bot shows in the product's status", async () => {
  const world = await listedShop(1);
  await world.services.db.schema.alterTable("known_releases").renameTo("lost").execute();
  world.polymart.updates.add("1", "1.0");
  await world.poll();
  await world.services.db.schema.alterTable("lost").renameTo("known_releases").execute();
  expect(await said(world, "setup status")).toMatch(/⚠️ Plugin 1: .*log says why/);
});

test("with polling off, a product without a webhook is not well, even if another has one", async () => {
  const world = await startWorld();
  for (const id of ["1", "2"]) await world.sell(id);
  expect(await said(world, "doctor")).toMatch(/⚠️ Plugin 1: .*Polling is off/);
  await world.send.polymart("ping");
  await world.idle();
  const text = await said(world, "doctor");
  expect(text).toContain("✅ Plugin 1");
  expect(text).toMatch(/⚠️ Plugin 2: .*Polling is off/);
});

test("a key that is both in the environment and saved counts once", async () => {
  const world = await startWorld();
  await world.sell("1");
  await world.seller.submitId("setup:save:add", { apiKey: world.polymart.apiKey });
  expect(world.home.secrets.polymartApiKey).toEqual([world.polymart.apiKey]);
});

test("with polling off, webhooks are never called optional, and a marketplace without them is not well", async () => {
  const world = await startWorld({ using: ["discord", "apiKey", "builtbybit"] });
  await world.sell("1");
  world.builtbybit.addResource(9, "Warps");
  await world.seller.command("product add", { store: "builtbybit", id: "9" });
  const screens = async () => [
    (await world.seller.pressId("setup:guide:marketplace")).text,
    (await world.seller.pressId("setup:guide:done")).text,
    await said(world, "setup polymart"),
  ];
  const optional = /no webhook|Optional:\*\* webhooks|Webhooks \(optional/;
  for (const text of await screens()) expect(text).not.toMatch(optional);
  expect(await said(world, "setup status")).toMatch(/⚠️ Warps: .*Polling is off/);

  await world.restart({ POLL_SECONDS: "300" });
  for (const text of await screens()) expect(text).toMatch(optional);
  expect(await said(world, "setup status")).not.toContain("Polling is off");
});

test("the doctor is not content with no product, or with linked buyers who can earn no role", async () => {
  const world = await startWorld({ using: ["discord", "apiKey"], env: { POLL_SECONDS: "300" } });
  expect(await said(world, "doctor")).toContain("no product yet");
  world.polymart.addProduct({ id: "1", title: "Warps" });
  await world.seller.command("product add", { store: "polymart", id: "1" });
  expect(await said(world, "doctor")).toContain("All is well");
  await world.buyer("7", "1");
  expect(await said(world, "doctor")).toContain("no purchase earns a role");
});

test("a move ends the old server's sign-ins and its request to link", async () => {
  const world = await startWorld({ using: ["apiKey"], env: ({ discord }) => ({ DISCORD_TOKEN: discord.token }) });
  const { discord, server: old, services } = world;
  const channels = { public: world.publicChannel.id, staff: world.staffChannel.id };
  await old.addMember({ id: discord.ownerId, staff: true }).command("setup channels", channels);
  old.addMember({ roleIds: [(await world.sell("1")).id] });
  const form = await world.seller.press(await world.seller.command("role audit"), "Ask them to link");
  await world.seller.submit(form, { date: "7" });
  const link = await createSignInLink(services, "home", `discord:${world.seller.id}`);

  const real = discord.addServer();
  real.addChannel({ name: "general" });
  const staff = real.addChannel({ name: "staff", private: true });
  real.addMember({ roleIds: [real.addRole({ name: "Customer" }).id] });
  const seller = real.addMember({ id: world.seller.id, staff: true });
  const roles = await seller.pressId(`setup:move:${old.id}`);
  await seller.press(await seller.press(roles, "One for everybody"), "Use these and post the panel");
  expect.soft(await findSignIn(services, "link", new URL(link).searchParams.get("token") ?? "")).toBeUndefined();
  expect.soft((await seller.command("role audit")).text).not.toContain("They were asked");
  world.pass(8 * DAY);
  await CHORES.roles.run(services);
  await world.idle();
  expect(textsOf(staff).join()).not.toContain("Nobody is left");
});

test("however many chores wait at once, the terminal shows no warning of a leak", async () => {
  const world = await startWorld({ using: [] });
  const warnings: string[] = [];
  const note = ({ name }: Error) => void warnings.push(name);
  const stopper = new AbortController();
  const database = { ...world.services.database, tryLease: () => world.services.database.tryLease("another") };
  process.on("warning", note);
  await takeTurnsLeading({ ...world.services, database, stopping: stopper.signal }, async ({ stopping }) => {
    const waits = Array.from({ length: 20 }, () => pause(HOUR, stopping));
    await pause(1, stopping);
    stopper.abort();
    await Promise.all(waits);
  });
  process.off("warning", note);
  expect(warnings).not.toContain("MaxListenersExceededWarning");
});
