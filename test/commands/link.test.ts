import { expect, test } from "vitest";
import { CHORES } from "../../src/app/chores.ts";
import { startWorld } from "../support/world.ts";

test("earlier purchases count, while free downloads and other sellers' products do not", async () => {
  const world = await startWorld();
  const [paid] = [await world.sell("1"), await world.sell("2")];
  const anyRole = world.server.addRole();
  await world.seller.command("role add", { product: "any", role: anyRole.id });
  world.polymart.purchase("8", "2", { status: "Free" });
  await world.send.polymart("download", { product: "2", user: 8 });
  expect((await world.buyer("8", "999")).roleIds).toEqual([]);
  expect((await world.buyer("7", "1")).roleIds).toEqual([paid.id, anyRole.id]);
});

test("a user ID, a name, or a token made for another member is no proof", async () => {
  const world = await startWorld();
  await world.sell("1");
  world.polymart.purchase("7", "1");
  const [owner, thief] = [world.server.addMember(), world.server.addMember()];
  const token = world.polymart.approve((await owner.command("link")).buttons[0].url, "7");
  expect((await thief.command("link", { token })).text).toContain("No link is in progress");
  await thief.command("link");
  expect((await thief.command("link", { token })).text).toContain("did not accept");
  expect((await thief.command("link", { token: "7" })).text).toContain("does not prove");
  expect((await thief.command("link", { token: "Steve" })).text).toContain("did not accept");
  expect(thief.roleIds).toEqual([]);

  await owner.command("link", { token: ` \`${token.toLowerCase()}\` ` });
  expect(owner.roleIds).toHaveLength(1);
  await owner.command("unlink");
  expect((await owner.command("link", { token })).text).toContain("No link is in progress");
  expect(owner.roleIds).toEqual([]);
});

test("every attempt has its own nonce", async () => {
  const world = await startWorld();
  const member = world.server.addMember();
  for (const who of [member, member, world.seller]) await who.command("link");
  expect(new Set(world.polymart.requests.map(({ params }) => params.nonce)).size).toBe(3);
});

test("one Polymart account goes to one member, even in a race, and the database insists on it", async () => {
  const world = await startWorld();
  await world.sell("1");
  world.polymart.purchase("7", "1");
  const members = [1, 2, 3].map(() => world.server.addMember());
  const answers = await Promise.all(members.map((member) => world.link(member, "7")));
  expect(members.filter(({ roleIds }) => roleIds.length > 0)).toHaveLength(1);
  expect(answers.filter(({ text }) => text.includes("already linked to another member"))).toHaveLength(2);
  const second = world.services.db
    .insertInto("links")
    .values({ shop_id: "home", member_id: "1", marketplace: "polymart", account: "polymart:7", linked_at: 0 });
  await expect(second.execute()).rejects.toThrow(/unique/i);
});

test("an outage is 'try again later', and purchases missed while linking arrive by themselves", async () => {
  const world = await startWorld();
  const role = await world.sell("1");
  world.polymart.fault = "html";
  expect((await world.server.addMember().command("link")).text).toContain("Try again later");
  world.polymart.fault = undefined;
  world.polymart.replies.set("getUserData", { code: 500, body: "" });
  const buyer = await world.buyer("7", "1");
  expect(buyer.roleIds).toEqual([]);
  world.polymart.replies.clear();
  await CHORES.settle.run(world.services);
  await expect.poll(() => buyer.roleIds).toEqual([role.id]);
});

test("a marketplace slower than Discord's 3 seconds still gets a private answer", async () => {
  const world = await startWorld();
  world.polymart.delayMs = 3200;
  expect(await world.server.addMember().command("link")).toMatchObject({
    ephemeral: true,
    text: expect.stringContaining("Enter token"),
  });
});

test("a shop without Polymart never calls it", async () => {
  const world = await startWorld({ using: ["discord"] });
  expect((await world.seller.command("link")).text).toContain("has not set up Polymart");
  expect((await world.seller.command("verify", { key: "AbCd-Ef-GhIj" })).text).toContain("/product add");
  expect(world.polymart.requests).toEqual([]);
});
