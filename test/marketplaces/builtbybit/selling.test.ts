import { expect, test } from "vitest";
import { CHORES } from "../../../src/app/chores.ts";
import { versionsIn } from "../../support/polling.ts";
import { startWorld } from "../../support/world.ts";
import { startShop } from "./shop.ts";

const env = { POLL_SECONDS: "300" };

test("/setup builtbybit and the guide test a token, with or without its prefix, and list the products", async () => {
  const world = await startWorld({ using: ["discord"] });
  const { builtbybit, seller } = world;
  builtbybit.addResource(4, "Vaults");
  const guide = await seller.command("setup builtbybit");
  for (const chore of [CHORES.settle, CHORES.products]) await chore.run(world.services);
  expect(guide.text).toContain("Ultimate");
  expect(guide.text).not.toContain("PUBLIC");
  expect(builtbybit.requests).toEqual([]);

  const enter = async (apiKey: string) =>
    (await seller.submit(await seller.press(guide, "Enter API token"), { apiKey })).text;
  expect(await enter(`Shared ${builtbybit.sharedToken}`)).toMatch(/rejects.*Ultimate/);
  expect(world.home.secrets.builtByBitToken).toBeUndefined();
  expect(await enter(` "Private ${builtbybit.token}" `)).toMatch(/accepts[\s\S]*Added 1 product: Vaults/);

  builtbybit.addResource(5, "Warps");
  const found = await seller.submit(await seller.pressId("setup:connect:builtbybit"), { apiKey: builtbybit.token });
  expect(found.text).toContain("Added 1 product: Warps");
  expect((await seller.command("doctor")).text).toContain("BuiltByBit accepts");
});

test("a token in the environment has its products added once, and a removed one stays out", async () => {
  const world = await startWorld({
    using: ["discord"],
    env: ({ builtbybit }) => ({ BUILTBYBIT_API_TOKEN: `Private ${builtbybit.token}` }),
  });
  world.builtbybit.addResource(4, "Vaults");
  world.builtbybit.addResource(5, "Warps");
  await CHORES.products.run(world.services);
  await world.idle();
  expect(world.staffChannel.messages.at(-1)?.text).toContain("Added 2 products");
  world.builtbybit.requests.length = 0;
  await CHORES.products.run(world.services);
  expect(world.builtbybit.requests).toEqual([]);
  await world.seller.command("product remove", { product: "Warps" });
  expect((await world.seller.command("setup builtbybit")).text).toContain("Vaults");
  expect(world.home.products.map(({ id }) => id)).toEqual(["builtbybit:4"]);
});

test("releases come by polling, once each, with or without an update, and never from a deleted latest", async () => {
  const world = await startShop({ env });
  const { builtbybit, publicChannel } = world;
  builtbybit.release(4, "1.0", "Old", 1_700_000_000);
  await world.chore("poll");
  builtbybit.release(4, "v1.1", "[B]Faster[/B] @everyone");
  builtbybit.release(4, "1.2", null);
  await world.chore("poll");
  builtbybit.resource(4).versions.pop();
  await world.chore("poll");
  expect(versionsIn(publicChannel)).toEqual(["v1.1", "1.2"]);
  expect(publicChannel.messages[0]).toMatchObject({ text: expect.stringContaining("**Faster**"), pinged: [] });
  expect((await world.seller.command("latest")).text).toContain("v1.1");
  builtbybit.requests.length = 0;
  await world.chore("poll");
  expect(builtbybit.requests.length).toBeLessThanOrEqual(2);
});

test("joined products share their role rules and routes, and announce a release once with both links", async () => {
  const world = await startShop({ using: ["discord", "builtbybit", "apiKey"], env });
  const { builtbybit, polymart, seller, role, publicChannel } = world;
  polymart.addProduct({ id: "1", title: "Vaults - the best storage" });
  await seller.command("product add", { store: "polymart", id: "1" });
  const [here, there] = [await world.buyer("7", "1"), world.connected(8)];
  builtbybit.license(8, 4);
  await there.command("link");
  const holders = async () => world.idle().then(() => [here, there].map((member) => member.roleIds.includes(role.id)));
  expect(await holders()).toEqual([false, true]);
  const join = () => seller.command("product join", { product: "polymart:1", with: "builtbybit:4" });
  expect((await seller.command("product join", { product: "1", with: "1" })).text).toContain("two Polymart products");
  await join();
  expect(await holders()).toEqual([true, true]);

  const own = world.server.addChannel({ name: "vaults" });
  await seller.command("announce add", { channel: own.id, product: "polymart:1" });
  await world.chore("poll");
  builtbybit.release(4, "v2.0");
  await world.chore("poll");
  await world.restart();
  for (const version of ["2.0", "2.1"]) polymart.updates.add("1", version);
  builtbybit.release(4, "2.1");
  await world.chore("poll");
  builtbybit.release(4, "2.1", "The same label again");
  await world.chore("poll");
  for (const channel of [publicChannel, own, world.staffChannel])
    expect(versionsIn(channel)).toEqual(["v2.0", "2.1", "2.1"]);
  expect(publicChannel.messages[0]?.buttons.map(({ url }) => url)).toEqual([
    "https://builtbybit.com/resources/4/",
    world.home.products[1]?.url,
  ]);

  await seller.command("product split", { product: "polymart:1" });
  expect(await holders()).toEqual([false, true]);
  await join();
  const question = await seller.command("product remove", { product: "builtbybit:4" });
  expect(question.text).toContain("1 member would lose");
  await seller.press(question, "Remove, and take the roles");
  expect(await holders()).toEqual([true, false]);
  expect(world.home.joined).toEqual([]);
});
