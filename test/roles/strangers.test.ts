import { expect, test } from "vitest";
import { HOUR } from "../../src/base/clock.ts";
import { markDownload } from "../../src/leaks/receiver.ts";
import { rowsOf } from "../storage/fixtures.ts";
import { startWorld } from "../support/world.ts";
import { holders, told } from "../sync/shop.ts";

test("a role that comes back after /privacy delete is taken, though the member's ID was not kept", async () => {
  const world = await startWorld();
  const role = await world.sell("1");
  const buyers = [await world.buyer("1", "1"), await world.buyer("2", "1"), await world.buyer("3", "1")];
  const [refundedFirst, erasedFirst, paying] = buyers;
  await world.send.polymart("refund", { user: 1 });
  await world.idle();
  for (const buyer of buyers) expect((await buyer.pressId("privacy:erase")).text).toMatch(/stays.*roles that you had/s);
  await world.send.polymart("refund", { user: 2 });
  await world.idle();
  expect(JSON.stringify(await rowsOf(world.services.db))).not.toMatch(new RegExp(buyers.map(({ id }) => id).join("|")));

  refundedFirst.setRole(role.id);
  await expect.poll(() => refundedFirst.roleIds).toEqual([]);
  await world.stop();
  erasedFirst.setRole(role.id);
  await world.restart();
  await expect.poll(() => erasedFirst.roleIds).toEqual([]);

  // Whoever earns it again is an ordinary buyer, who can be left to keep it.
  await world.sell("2");
  await world.seller.command("role add", { product: "2", role: role.id });
  await world.link(paying, "3");
  await world.seller.command("role remove", { product: "1", keep: true });
  await paying.command("purchases");
  expect(paying.roleIds).toEqual([role.id]);
});

test("a purchase that was refunded while its product was out of the shop earns nothing when it returns", async () => {
  const world = await startWorld();
  await world.sell("1");
  const [refunded, paying] = [await world.buyer("7", "1"), await world.buyer("8", "1")];
  const question = await world.seller.command("product remove", { product: "1" });
  await world.seller.press(question, "Remove, and take the roles");
  await world.idle();
  world.polymart.refund("7", "1");
  world.pass(HOUR);
  const role = await world.sell("1");
  await world.idle();
  expect([refunded.roleIds, paying.roleIds]).toEqual([[], [role.id]]);
});

test.each(["running", "stopped"])(
  "a muted buyer who is left to keep a role gets it if the mute ends with the bot %s",
  async (bot) => {
    const world = await startWorld();
    const role = await world.sell("1");
    const muted = world.server.addRole({ name: "Muted" });
    const buyer = await world.buyer("7", "1");
    await world.seller.command("role withhold", { role: muted.id });
    buyer.setRole(muted.id);
    await expect.poll(() => buyer.roleIds).toEqual([muted.id]);
    await world.idle();
    await world.seller.command("role remove", { product: "1", keep: true });
    await buyer.command("purchases");
    expect(buyer.roleIds).toEqual([muted.id]);
    if (bot === "stopped") await world.stop();
    buyer.setRole(muted.id, false);
    if (bot === "stopped") await world.restart();
    await expect.poll(() => buyer.roleIds).toEqual([role.id]);
    await expect.poll(() => world.services.db.selectFrom("justified_roles").selectAll().execute()).toEqual([]);
  },
);

test("staff are told when somebody links the account whose key a revoked member holds", async () => {
  const world = await startWorld();
  await world.sell("1");
  const key = "AbCd-Ef-GhIj";
  world.polymart.addLicense("1", key);
  await markDownload(world.services, world.home, { userId: "7", productId: "1", nonce: "1", license: key });
  const first = world.server.addMember();
  await first.command("verify", { key });
  await world.seller.command("customer revoke", { member: first.id });
  const [second] = [await world.buyer("7", "1"), await world.buyer("8", "1")];
  await world.idle();
  expect(holders([first, second])).toBe(1);
  expect(told(world, "may be a revoked member")).toEqual([
    expect.stringMatching(new RegExp(`<@${second.id}>.*<@${first.id}>.*/customer revoke`, "s")),
  ]);
});
