import { expect, test } from "vitest";
import { HOUR } from "../../src/base/clock.ts";
import { inShop } from "../../src/shops/transaction.ts";
import { brake } from "../../src/sync/brake.ts";
import { applyLosses } from "../../src/sync/losses.ts";
import { lossOfPurchase } from "../../src/sync/suspicions.ts";
import { seconds } from "../support/webhooks.ts";
import { startWorld } from "../support/world.ts";
import { signedIn } from "../web/dashboard/visitor.ts";
import { buyersOf, doctorText, holders, recheckChore, settleChore, told } from "./shop.ts";

const STOPPED = "re-check stopped";
const WAITS = /Polymart no longer lists this purchase.*removal waits for staff/;

test("a first API key that calls everyone a stranger strips nobody", async () => {
  const world = await startWorld({ using: ["webhooks", "discord"] });
  await world.sell("1");
  const members = [];
  for (const user of ["1", "2", "3", "4"]) {
    members.push(await world.buyer(user));
    await world.send.polymart("purchase", { user });
  }
  await world.idle();
  world.pass(HOUR);
  await world.seller.submitId("setup:save:add", { apiKey: world.polymart.apiKey });
  await settleChore(world);
  await members[0].command("purchases");
  await recheckChore(world);
  expect(holders(members)).toBe(4);
  expect(told(world, STOPPED)).toEqual([expect.stringContaining("4 of 4 members")]);
});

test("losses found one by one count together across a restart, and the brake lets go when they are taken back", async () => {
  const world = await startWorld();
  await world.sell("1");
  const buyers = await buyersOf(world, 6);
  for (const [index, buyer] of buyers.slice(0, 5).entries()) {
    world.polymart.refund(String(101 + index), "1");
    await buyer.command("purchases");
    world.pass(HOUR);
    if (index === 1) await world.restart();
  }
  await world.idle();
  expect(buyers.map(({ roleIds }) => roleIds.length)).toEqual([0, 0, 1, 1, 1, 1]);
  expect(told(world, STOPPED)).toHaveLength(2);
  const visitor = await signedIn(world);
  const shown = async ({ id }: { id: string }) => [
    (await world.seller.command("customer lookup", { member: id })).text,
    (await visitor.get(`/customers/member/${id}`)).words,
  ];
  for (const text of await shown(buyers[2])) expect(text).toMatch(WAITS);
  expect((await shown(buyers[2]))[0]).not.toContain("✅");
  expect((await shown(buyers[5])).join()).not.toContain("waits for staff");
  expect((await visitor.get("/customers")).words.match(/waits for staff/g)).toHaveLength(3);
  expect((await buyers[2].command("purchases")).text).not.toContain("waits for staff");

  // The first two no longer count by now, but what is held stays held.
  world.pass(7 * HOUR);
  await buyers[2].command("purchases");
  expect(holders(buyers)).toBe(4);

  for (const user of ["103", "104"]) world.polymart.purchase(user, "1", { time: seconds(-3600) });
  await recheckChore(world);
  expect(buyers.map(({ roleIds }) => roleIds.length)).toEqual([0, 0, 1, 1, 0, 1]);
  expect((await world.seller.command("doctor")).text).not.toContain("held back");
  expect((await shown(buyers[2])).join()).not.toContain("waits for staff");
});

test("accounts that nobody has linked are held too, and asked about again when staff confirm", async () => {
  const world = await startWorld();
  await world.sell("1");
  for (const user of [1, 2, 3, 4]) await world.send.polymart("purchase", { user, time: seconds(-60) });
  await world.idle();
  world.pass(HOUR);
  const { services, home } = world;
  const purchases = () => services.db.selectFrom("purchases").selectAll().orderBy("account").execute();
  const losses = (await purchases()).flatMap((purchase) => lossOfPurchase(purchase, services.clock()) ?? []);
  expect(await applyLosses(services, home, losses)).toMatchObject({ applied: [], held: { length: 4 } });
  await world.idle();
  expect(told(world, STOPPED)).toEqual([expect.stringContaining("Polymart user 3")]);
  expect((await world.seller.command("customer lookup", { user: "3" })).text).toMatch(WAITS);
  expect(await doctorText(world)).toContain("from 4 buyers");

  world.polymart.purchase("4", "1");
  await world.seller.command("role sync", { confirm: true });
  expect((await purchases()).map(({ lapsed_at }) => lapsed_at !== null)).toEqual([true, true, true, false]);
});

test("the brake holds at three who are over a fifth, and at fifty whatever the shop's size", async () => {
  const world = await startWorld({ using: [] });
  const { services, home } = world;
  const rows = Array.from({ length: 300 }, (_, n) => ({
    shop_id: "home",
    member_id: String(n),
    marketplace: "polymart",
    account: `polymart:${n}`,
    linked_at: 0,
  }));
  await services.db.insertInto("links").values(rows).execute();
  async function held(count: number, asked?: number, from = 0) {
    const losing = new Set(rows.slice(from, from + count).map((row) => row.member_id));
    const survey = { asked, ofEveryone: true };
    return (await inShop(services, home, (tx) => brake(services, tx, { losing, suspected: losing }, survey))).length;
  }
  for (const [count, asked, expected] of [
    [2, 2, 0],
    [3, 15, 0],
    [3, 14, 3],
    [49, 300, 0],
    [50, 300, 50],
  ]) {
    expect(await held(count, asked), `${count} of ${asked}`).toBe(expected);
    await held(0);
    world.pass(6 * HOUR);
  }
  expect([await held(30), await held(19, undefined, 30), await held(1, undefined, 49)]).toEqual([0, 0, 1]);
});
