import { expect, test } from "vitest";
import { CHORES } from "../../../src/app/chores.ts";
import { HOUR, MINUTE } from "../../../src/base/clock.ts";
import { lastHeardOf } from "../../../src/sync/poll/status.ts";
import { FAULTS } from "../../marketplaces/stand-in.ts";
import type { ListHabits } from "../../support/polymart-buyers.ts";
import { seconds } from "../../support/webhooks.ts";
import { buyersOf, holders, recheckChore, takeAsked } from "../shop.ts";
import { listedShop } from "./listed-shop.ts";

const HABITS: Partial<ListHabits>[] = [
  { order: "newest", cursor: "index", refund: "invalid", again: "adds" },
  { order: "oldest", cursor: "row", refund: "invalid", again: "adds", strings: true },
  { order: "user", cursor: "token", refund: "gone", again: "replaces" },
  { order: "oldest", cursor: "index", refund: "gone", again: "revives" },
  { order: "newest", cursor: "row", refund: "invalid", again: "replaces" },
  { order: "user", cursor: "row", refund: "invalid", again: "revives", pageSize: 100 },
];

test.each(HABITS)("a sale, its end and a second purchase are each told once: %j", async (habits) => {
  const world = await listedShop(12, habits);
  const member = await world.buyer("7");
  await world.news();
  await world.poll();
  expect(await world.news()).toEqual([]);

  world.buy("7");
  await world.poll();
  expect(await world.news()).toEqual(["New purchase 7"]);
  expect(member.roleIds).toEqual([world.role.id]);

  // A sale and a removal may cancel out in the total, and neither need be on the first page.
  world.polymart.refund("7", "1");
  world.buy("8");
  await world.rounds(3);
  expect(await world.news()).toEqual(["New purchase 8", "Access ended 7"]);
  expect(member.roleIds).toEqual([]);

  world.buy("7");
  await world.rounds(3);
  const revived = habits.again === "revives";
  expect(await world.news()).toEqual([revived ? expect.stringContaining("again") : "New purchase 7"]);

  for (let round = 0; round < 4; round++) {
    world.asked();
    world.pass(HOUR);
    await world.poll();
    expect(world.asked()).toEqual(["getResourceUpdates", "listBuyers"]);
  }
  const purchases = revived ? 14 : 15;
  expect(await world.figures()).toMatchObject({ purchases, refunds: 1, paid: { USD: purchases * 499 } });
  expect([await world.news(), member.roleIds]).toEqual([[], [world.role.id]]);
});

test("one happening is one post, whichever way comes first and however often", async () => {
  const world = await listedShop(20, { pageSize: 50 });
  const early = world.buy("6");
  await world.poll();
  const send = (event: string, user: number, time: number) => world.send.polymart(event, { user, time });

  // The first look was silent about it, so its webhook is still news.
  await send("purchase", 6, early);
  const first = world.buy("7");
  for (const late of [3, 600]) await send("purchase", 7, first + late);
  const second = world.buy("8");
  await world.poll();
  await send("purchase", 8, second + 3);
  expect(await world.news()).toEqual(["New purchase 6", "New purchase 7", "New purchase 8"]);

  for (const user of ["7", "8"]) world.polymart.refund(user, "1");
  for (const late of [0, 5]) await send("refund", 7, seconds(late - 60));
  world.pass(5 * MINUTE);
  await world.poll();
  await send("refund", 8, seconds(-60));
  expect(await world.news()).toEqual(["Refund 7", "Access ended 8"]);

  await send("purchase", 8, seconds(-30));
  await send("refund", 8, seconds());
  expect(await world.news()).toEqual(["New purchase 8", "Refund 8"]);
  for (const user of [7, 7, -1, -1]) await send("download", user, seconds());
  expect(await world.news()).toHaveLength(3);
  expect(await world.figures()).toMatchObject({ purchases: 24, refunds: 3, downloads: 3, paid: { USD: 23 * 499 } });
});

test("what happened while the bot was off is told in order and capped, and all of it is counted", async () => {
  const world = await listedShop(70, { order: "user", pageSize: 20 });
  await world.poll();
  const buyers = Array.from({ length: 13 }, (_, n) => String(50 - n));
  for (const user of buyers) world.buy(user);
  for (let n = 0; n < 12; n++) world.polymart.refund(String(1000 + n), "1");
  await world.restart();
  await world.poll();
  await expect.poll(() => world.staffChannel.messages.at(-1)?.text).toContain("ended for 12 buyers");
  expect((await world.news()).slice(0, -1)).toEqual([
    expect.stringContaining("left out 3 earlier purchases"),
    ...buyers.slice(3).map((user) => `New purchase ${user}`),
    ...Array.from({ length: 10 }, (_, n) => `Access ended ${1000 + n}`),
  ]);
  expect(await world.figures()).toMatchObject({ purchases: 83, refunds: 12 });
});

test("a failed, empty, short or looping list concludes nothing", async () => {
  const world = await listedShop(12, { refund: "gone", cursor: "index" });
  const { polymart } = world;
  const member = await world.buyer("7", "1");
  await world.poll();
  await world.news();
  polymart.refund("7", "1");
  const problem = async () => (await lastHeardOf(world.services.db, "home", "polymart:1")).poll?.problem;

  for (const fault of FAULTS.filter((each) => each !== "hang" && each !== "429")) {
    polymart.fault = fault;
    await world.poll();
  }
  polymart.fault = undefined;
  const spoilers: [NonNullable<typeof polymart.buyerLists.spoil>, RegExp][] = [
    [(page) => ({ ...page, buyers: [], more: false, total: 0 }), /is empty/],
    [(page) => ({ ...page, more: false }), /ended after 5 of 12/],
    [(page) => ({ ...page, more: true, next_start: 5 }), /repeats/],
    [(page, from) => ({ ...page, more: true, next_start: (from + 5) % 15 }), /repeats/],
    [(page, from) => (from ? { success: false, errors: { global: "Nope" } } : page), /later page/],
    [(page) => ({ ...page, buyers: [{ userID: 1000 }] }), /cannot read/],
    [(page) => ({ ...page, resource: { id: 2 } }), /cannot read/],
  ];
  for (const [spoil, reason] of spoilers) {
    polymart.buyerLists.spoil = spoil;
    for (const _ of [1, 2]) {
      world.pass(2 * HOUR);
      await world.poll();
    }
    await world.poll();
    expect((await problem()) ?? "", String(spoil)).toMatch(reason);
  }
  expect(world.asked()).not.toContain("getResourceUserData");
  expect([await world.news(), member.roleIds]).toEqual([[], [world.role.id]]);

  polymart.buyerLists.spoil = undefined;
  world.pass(2 * HOUR);
  await world.poll();
  expect([(await world.news())[0], member.roleIds, await problem()]).toEqual(["Access ended 7", [], undefined]);
});

test("a list is believed only as far as Polymart confirms it, and a wrong one soon costs nothing more", async () => {
  const world = await listedShop(3, { pageSize: 50 });
  const [kept, refunded, gifted, freeloader] = [
    await world.buyer("7", "1"),
    await world.buyer("8", "1"),
    await world.buyer("9"),
    await world.buyer("10"),
  ];
  await world.poll();
  world.polymart.refund("8", "1");
  await world.send.polymart("refund", { user: 8 });
  world.buy("9", { price: "0", status: "Giveaway" });
  world.buy("10", { status: "Free" });
  world.polymart.buyerLists.spoil = (page) => {
    const rows = page.buyers as { userID: number }[];
    return { ...page, buyers: rows.map((row) => ({ ...row, status: "COMPLETED", valid: row.userID !== 7 })) };
  };
  await world.idle();
  world.pass(2 * HOUR);
  await world.rounds(2);
  world.asked();
  await world.poll();
  expect(world.asked()).toHaveLength(2);
  expect([kept, refunded, gifted, freeloader].map(({ roleIds }) => roleIds.length)).toEqual([1, 0, 1, 0]);
});

test("many losses wait at the brake, are not asked about in every round, and are told once staff confirm", async () => {
  const world = await listedShop(2, { pageSize: 50 });
  const members = await buyersOf(world, 4);
  await world.poll();
  await world.news();
  for (const user of ["101", "102", "103"]) world.polymart.refund(user, "1");
  await world.poll();
  expect([await world.news(), holders(members)]).toEqual([[expect.stringContaining("nothing was taken")], 4]);
  world.asked();
  await world.poll();
  expect(world.asked()).toHaveLength(2);
  await world.seller.command("role sync", { confirm: true });
  await expect.poll(() => holders(members)).toBe(1);
  expect((await world.news()).filter((text) => text.startsWith("Access ended"))).toHaveLength(3);
});

test("a whole list spares the re-check its call for each member, and a broken one does not", async () => {
  const world = await listedShop(20, { cursor: "token" });
  const members = await buyersOf(world, 3);
  await world.poll();
  // With cursors that do not last, rounds settle on the first page, and only the re-check reads the rest.
  for (let round = 0; round < 6; round++) {
    world.polymart.buyerLists.expireCursors();
    await world.poll();
  }
  expect((await lastHeardOf(world.services.db, "home", "polymart:1")).poll?.problem).toBeUndefined();
  await world.news();
  for (const user of ["102", "1019"]) world.polymart.refund(user, "1");
  world.asked();
  await recheckChore(world);
  expect([takeAsked(world), holders(members)]).toEqual([[], 2]);
  expect(await world.news()).toEqual(expect.arrayContaining(["Access ended 102", "Access ended 1019"]));

  world.polymart.buyerLists.spoil = (page) => ({ ...page, more: false });
  world.pass(7 * HOUR);
  await recheckChore(world);
  expect(takeAsked(world).sort()).toEqual([101, 102, 103]);
});

test("a sale at the head of a long list costs no whole scan, and a product without its key is left alone", async () => {
  const world = await listedShop(50, { pageSize: 2 });
  world.polymart.addApiKey("team-key", ["2"]);
  await world.sell("2");
  await world.rounds(3);
  await world.news();
  world.buy("7");
  world.asked();
  await world.poll();
  expect(await world.news()).toEqual(["New purchase 7"]);
  expect(world.asked().filter((action) => action === "listBuyers")).toHaveLength(2);

  world.polymart.purchase("9", "2", { time: Date.now() + MINUTE });
  world.pass(10 * MINUTE);
  await world.restart({ POLYMART_API_KEY: `${world.polymart.apiKey},team-key` });
  await world.poll();
  expect([await world.news(), (await world.figures()).purchases]).toEqual([[], 52]);
});

test("a round leaves out a shop that is still in its last one, and the next round does not wait for it", async () => {
  const world = await listedShop(1);
  const lease = await world.services.database.tryLease("poll:home");
  world.asked();
  await world.poll();
  expect([world.asked(), CHORES.poll.overlaps]).toEqual([[], true]);
  await lease?.release();

  // Nor does a long import hold up the shop's own releases.
  const importing = await world.services.database.tryLease("buyers:home:polymart:1");
  await world.poll();
  expect(world.asked()).toEqual(["getResourceUpdates"]);
  await importing?.release();
});
