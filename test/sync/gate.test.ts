import { expect, test } from "vitest";
import { DAY, HOUR, MINUTE } from "../../src/base/clock.ts";
import { startWorld } from "../support/world.ts";
import { buyersOf, holders } from "./shop.ts";

test("confirming takes only the losses that staff were told of and that the marketplace repeats", async () => {
  const world = await startWorld();
  const { polymart, seller } = world;
  await world.sell("1");
  const buyers = await buyersOf(world, 6);
  async function holdersAfterConfirming() {
    world.pass(HOUR);
    await seller.command("role sync", { confirm: true });
    await world.idle();
    return holders(buyers);
  }
  for (const user of ["101", "102", "103"]) polymart.refund(user, "1");
  expect(await holdersAfterConfirming(), "staff had been told nothing").toBe(6);
  polymart.fault = "500";
  expect(await holdersAfterConfirming(), "the marketplace did not answer").toBe(6);
  polymart.fault = undefined;
  for (const user of ["104", "105", "106"]) polymart.refund(user, "1");
  await holdersAfterConfirming();
  expect(buyers.map(({ roleIds }) => roleIds.length)).toEqual([0, 0, 0, 1, 1, 1]);
});

test("a purchase that is missing from the account's list stays until the marketplace says outright that it ended", async () => {
  const world = await startWorld();
  const role = await world.sell("1");
  const buyer = await world.buyer("7", "1");
  world.polymart.refund("7", "1");
  world.polymart.replies.set("getResourceUserData", { code: 500, body: "Oops" });
  await buyer.command("purchases");
  expect(buyer.roleIds).toEqual([role.id]);
  world.polymart.replies.clear();
  await buyer.command("purchases");
  expect(buyer.roleIds).toEqual([]);
});

test("a key on trust counts for a day and no longer, even before the periodic check has ended it", async () => {
  const world = await startWorld();
  const [member, role] = [world.server.addMember(), world.server.addRole()];
  await world.seller.submitId("product:app", { name: "game", secret: "secretofgame" });
  await world.seller.command("role add", { product: "patchkit:game", role: role.id });
  world.patchkit.fault = "500";
  await member.command("verify", { key: "AAAA-BBBB" });
  world.pass(DAY - 5 * MINUTE);
  await member.command("purchases");
  expect(member.roleIds).toEqual([role.id]);
  world.pass(5 * MINUTE);
  await member.command("purchases");
  expect(member.roleIds).toEqual([]);
});
