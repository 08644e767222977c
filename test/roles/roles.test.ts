import { expect, test } from "vitest";
import { CHORES } from "../../src/app/chores.ts";
import { HOUR } from "../../src/base/clock.ts";
import { seconds } from "../support/webhooks.ts";
import { startWorld, textsOf } from "../support/world.ts";

test("a purchase grants at once, and a refund keeps what another purchase earns", async () => {
  const world = await startWorld();
  const [first, second, shared] = [await world.sell("1"), await world.sell("2"), world.server.addRole()];
  for (const product of ["1", "2"]) await world.seller.command("role add", { product, role: shared.id });
  const buyer = await world.buyer("7", "1");
  await world.send.polymart("purchase", { product: "2" });
  await expect.poll(() => buyer.roleIds.sort()).toEqual([first.id, second.id, shared.id]);
  await world.send.polymart("refund", { product: "1" });
  await world.idle();
  expect(buyer.roleIds.sort()).toEqual([second.id, shared.id]);
});

test("neither a late purchase nor Polymart's cached answer undoes a refund, but a re-purchase counts", async () => {
  const world = await startWorld();
  const role = await world.sell("1");
  const buyer = await world.buyer("7", "1");
  await world.send.polymart("refund", { time: seconds(-10) });
  await world.send.polymart("purchase", { time: seconds(-20) });
  await world.idle();
  expect((await buyer.command("purchases")).text).toContain("refunded");
  expect(buyer.roleIds).toEqual([]);
  await world.send.polymart("purchase", { time: seconds(-5) });
  await expect.poll(() => buyer.roleIds).toEqual([role.id]);
});

test("a purchase that Polymart still vouches for long after a chargeback comes back", async () => {
  const world = await startWorld();
  const role = await world.sell("1");
  const buyer = await world.buyer("7", "1");
  await world.send.polymart("refund");
  await expect.poll(() => buyer.roleIds).toEqual([]);
  world.pass(2 * HOUR);
  await buyer.command("purchases");
  expect(buyer.roleIds).toEqual([role.id]);
});

test("Polymart's lagging answer does not take back a purchase that has only just come", async () => {
  const world = await startWorld();
  const role = await world.sell("1");
  const buyer = await world.buyer("7");
  await world.send.polymart("purchase");
  await world.idle();
  await buyer.command("purchases");
  expect(buyer.roleIds).toEqual([role.id]);
});

test("roles return on rejoin", async () => {
  const world = await startWorld();
  const role = await world.sell("1");
  const buyer = await world.buyer("7", "1");
  await world.idle();
  buyer.leave();
  buyer.rejoin();
  await expect.poll(() => buyer.roleIds).toEqual([role.id]);
});

test("without the members intent the bot runs, the doctor says so, and a re-check restores roles", async () => {
  const world = await startWorld();
  world.discord.membersIntent = false;
  await world.restart();
  const role = await world.sell("1");
  const buyer = await world.buyer("7", "1");
  await world.idle();
  buyer.leave();
  buyer.rejoin();
  expect((await world.seller.command("doctor")).text).toContain("intent is off");
  expect(buyer.roleIds).toEqual([]);
  expect((await world.seller.command("role sync")).text).toContain("1 role given");
  expect(buyer.roleIds).toEqual([role.id]);
});

test("a role that the records never justified is left alone", async () => {
  const world = await startWorld();
  const role = await world.sell("1");
  const friend = world.server.addMember({ roleIds: [role.id] });
  await world.link(friend, "7");
  await world.send.polymart("refund");
  await world.seller.command("role sync");
  await friend.command("unlink");
  await world.idle();
  expect(friend.roleIds).toEqual([role.id]);
  expect((await world.seller.command("customer lookup", { member: friend.id })).text).toContain("did not give it");
});

test("the periodic re-check catches missed purchases, refunds and dead licenses, and then rests", async () => {
  const world = await startWorld();
  const role = await world.sell("1");
  const [refunded, bought, keyHolder] = [await world.buyer("7", "1"), await world.buyer("8"), world.server.addMember()];
  world.polymart.addLicense("1", "AbCd-Ef-GhIj");
  await keyHolder.command("verify", { key: "AbCd-Ef-GhIj" });
  world.polymart.refund("7", "1");
  world.polymart.purchase("8", "1");
  world.polymart.removeLicense("AbCd-Ef-GhIj");
  await CHORES.recheck.run(world.services);
  expect([refunded.roleIds, bought.roleIds, keyHolder.roleIds]).toEqual([[], [role.id], [role.id]]);

  world.polymart.refund("8", "1");
  await CHORES.recheck.run(world.services);
  expect(bought.roleIds).toEqual([role.id]);
  world.pass(6 * HOUR);
  await CHORES.recheck.run(world.services);
  expect([bought.roleIds, keyHolder.roleIds]).toEqual([[], []]);
});

test("errors and odd replies remove nothing", async () => {
  const world = await startWorld();
  const role = await world.sell("1");
  const buyer = await world.buyer("7", "1");
  world.polymart.refund("7", "1");
  for (const fault of ["500", "429", "403", "html", "drop", "odd"] as const) {
    world.polymart.fault = fault;
    expect((await world.seller.command("role sync")).text).toContain("No clear answer came for 1 member");
  }
  world.polymart.fault = undefined;
  world.polymart.replies.set("getUserData", { body: { response: { success: true, resources: [] } } });
  world.polymart.replies.set("getResourceUserData", { body: { response: { success: false } } });
  await world.seller.command("role sync");
  expect(buyer.roleIds).toEqual([role.id]);
});

test("a re-check that would strip many members stops until staff confirm", async () => {
  const world = await startWorld();
  await world.sell("1");
  const buyers = [];
  for (const id of ["1", "2", "3", "4"]) buyers.push(await world.buyer(id, "1"));
  for (const id of ["1", "2", "3"]) world.polymart.refund(id, "1");
  const holders = () => buyers.filter(({ roleIds }) => roleIds.length > 0).length;

  // Confirming in advance approves nobody.
  const answer = await world.seller.command("role sync", { confirm: true });
  expect(answer.text).toContain("3 of 4 members");
  expect(answer.progress.join()).toContain("of 4 members");
  await world.seller.command("role sync");
  await world.idle();
  expect(holders()).toBe(4);
  const asked = world.staffChannel.messages.filter(({ text }) => text.includes("re-check stopped"));
  expect(asked).toHaveLength(1);
  expect((await world.owner.press(asked[0], "Check again and remove their roles")).text).toContain("3 removed");
  expect(holders()).toBe(1);
});

test("a deleted role and a departed member stop nothing else", async () => {
  const world = await startWorld();
  const [deleted, kept] = [await world.sell("1"), world.server.addRole()];
  await world.seller.command("role add", { product: "1", role: kept.id });
  const [gone, first, second] = [await world.buyer("6"), await world.buyer("7"), await world.buyer("8")];
  gone.leave();
  world.server.deleteRole(deleted.id);
  for (const user of [6, 7, 8]) await world.send.polymart("purchase", { user });
  await world.idle();
  expect([first.roleIds, second.roleIds]).toEqual([[kept.id], [kept.id]]);
  expect(textsOf(world.staffChannel).filter((text) => text.includes("could not be changed"))).toHaveLength(1);
});

test("a refund that Discord refuses or fails is not lost", async () => {
  const world = await startWorld();
  const role = await world.sell("1");
  const [first, second] = [await world.buyer("7", "1"), await world.buyer("8", "1")];
  let failures = 2;
  world.discord.fault = ({ method }) => (method === "DELETE" && failures-- > 0 ? "500" : undefined);
  await world.send.polymart("refund", { user: 7 });
  await expect.poll(() => first.roleIds).toEqual([]);

  world.discord.fault = undefined;
  world.server.setBotCanManageRoles(false);
  await world.send.polymart("refund", { user: 8 });
  await world.idle();
  expect(second.roleIds).toEqual([role.id]);
  expect(textsOf(world.staffChannel).join()).toContain("Manage Roles");
  world.server.setBotCanManageRoles(true);
  world.pass(HOUR);
  await world.restart();
  await expect.poll(() => second.roleIds).toEqual([]);
});

test("a new rule reaches earlier buyers, and removing one takes its role back unless told to keep it", async () => {
  const world = await startWorld();
  const first = await world.sell("1");
  const buyer = await world.buyer("7", "1");
  const second = world.server.addRole();
  await world.seller.command("role add", { product: "1", role: second.id });
  await expect.poll(() => buyer.roleIds).toEqual([first.id, second.id]);
  await world.seller.command("role remove", { product: "1", role: first.id });
  await world.seller.command("role remove", { product: "1", role: second.id, keep: true });
  await world.idle();
  expect(buyer.roleIds).toEqual([second.id]);
});

test.each(["key first", "link first"])(
  "a refund also ends the key that the buyer entered themselves (%s)",
  async (order) => {
    const world = await startWorld();
    await world.sell("1");
    world.polymart.purchase("7", "1", { time: seconds(-3600) });
    world.polymart.addLicense("1", "AbCd-Ef-GhIj");
    const buyer = world.server.addMember();
    const steps = [() => buyer.command("verify", { key: "AbCd-Ef-GhIj" }), () => world.link(buyer, "7")];
    for (const step of order === "key first" ? steps : steps.reverse()) await step();
    await world.send.polymart("refund");
    await expect.poll(() => buyer.roleIds).toEqual([]);
    await buyer.command("unlink");
    expect((await buyer.command("verify", { key: "AbCd-Ef-GhIj" })).text).toContain("refunded");
    expect(buyer.roleIds).toEqual([]);
  },
);

test("removing a mistaken rule does not take a role from somebody who had it before", async () => {
  const world = await startWorld();
  const [customer, moderator] = [await world.sell("1"), world.server.addRole()];
  world.polymart.purchase("7", "1");
  const member = world.server.addMember({ roleIds: [moderator.id] });
  await world.link(member, "7");
  for (const words of ["role add", "role remove"]) {
    await world.seller.command(words, { product: "1", role: moderator.id });
    await world.idle();
  }
  expect(member.roleIds).toEqual([moderator.id, customer.id]);
});

test("staff are told when a purchase arrives after its own refund", async () => {
  const world = await startWorld();
  await world.send.polymart("refund", { time: seconds(-10) });
  await world.send.polymart("purchase", { time: seconds(-20) });
  await world.idle();
  expect(textsOf(world.staffChannel).join()).toContain("refunded since");
});

test("a sync that outlasts its reply reports to the staff channel", async () => {
  const world = await startWorld();
  await world.sell("1");
  await world.buyer("7", "1");
  world.polymart.delayMs = 300;
  const calls = world.polymart.requests.length;
  const sync = world.seller.command("role sync");
  await expect.poll(() => world.polymart.requests.length, { interval: 2 }).toBeGreaterThan(calls);
  world.pass(HOUR);
  await sync;
  await expect.poll(() => textsOf(world.staffChannel).join()).toContain("Checked 1 of 1 member");
});
