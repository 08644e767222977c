import { expect, test } from "vitest";
import { CHORES } from "../../src/app/chores.ts";
import { HOUR, MINUTE } from "../../src/base/clock.ts";
import { seconds } from "../support/webhooks.ts";
import { startWorld } from "../support/world.ts";
import { buyersOf, doctorText, holders, recheckChore, settleChore, takeAsked } from "./shop.ts";

test("a rate limit is waited out, and the re-check goes on with those whom it has not reached", async () => {
  const world = await startWorld();
  const { polymart } = world;
  await world.sell("1");
  const buyers = await buyersOf(world, 5);
  polymart.refund("105", "1");
  takeAsked(world);
  Object.assign(polymart, { allowance: 2, limitHeaders: { "retry-after": "600" } });
  await recheckChore(world);
  expect(takeAsked(world)).toEqual([101, 102, 103]);

  polymart.allowance = 1;
  world.pass(5 * MINUTE);
  await recheckChore(world);
  expect((await buyers[0].command("purchases")).text).toContain("could not be asked");
  expect(polymart.requests).toEqual([]);
  world.pass(5 * MINUTE);
  await recheckChore(world);
  expect(takeAsked(world)).toEqual([103, 104]);

  // A short pause is sat out, and a re-check by hand also begins with the longest unchecked.
  world.pass(10 * MINUTE);
  polymart.limitHeaders = { "retry-after": "15" };
  const sync = world.seller.command("role sync");
  await expect.poll(() => polymart.requests.length, { interval: 5 }).toBe(1);
  polymart.allowance = Number.POSITIVE_INFINITY;
  const ticking = setInterval(() => world.pass(5000), 20);
  const answer = await sync.finally(() => clearInterval(ticking));
  expect(answer.text).not.toContain("No clear answer");
  expect(takeAsked(world)).toEqual([104, 104, 105, 101, 102, 103]);
  expect(holders(buyers)).toBe(4);
});

test("a restart loses neither a re-check's progress nor what it has found", async () => {
  const world = await startWorld();
  await world.sell("1");
  const buyers = await buyersOf(world, 6);
  world.polymart.refund("101", "1");
  takeAsked(world);
  world.polymart.delayMs = 100;
  const cut = CHORES.recheck.run(world.services);
  await expect
    .poll(() => world.polymart.requests.some(({ params }) => params.user_id === "102"), { interval: 5 })
    .toBe(true);
  await world.restart();
  await cut;
  expect(holders(buyers)).toBe(6);
  takeAsked(world);
  world.polymart.delayMs = 0;
  await recheckChore(world);
  const asked = takeAsked(world);
  expect([asked.includes(101), asked.includes(106), buyers[0].roleIds]).toEqual([false, true, []]);
});

test("slow shops do not hold up another's re-check", async () => {
  const world = await startWorld();
  const { db, shops } = world.services;
  await world.sell("1");
  await buyersOf(world, 1);
  for (let n = 0; n < 4; n++) await world.discord.addServer().addMember({ staff: true }).command("setup status");
  const slow = shops.all().slice(0, -1);
  const last = shops.all().at(-1)?.id ?? "";
  expect(slow).toHaveLength(4);
  for (const { id } of slow.filter(({ id }) => id !== "home")) {
    await shops.edit(id, ({ secrets }) => Object.assign(secrets, { polymartApiKey: [`key-of-${id}`] }));
    const link = {
      shop_id: id,
      member_id: world.seller.id,
      marketplace: "polymart",
      account: "polymart:5",
      linked_at: 0,
    };
    await db.insertInto("links").values(link).execute();
  }
  Object.assign(world.polymart, { allowance: 0, limitHeaders: { "retry-after": "19" } });
  const round = CHORES.recheck.run(world.services);
  const finished = () => db.selectFrom("shop_state").select("shop_id").where("name", "=", "recheck-due").execute();
  await expect.poll(finished).toEqual([{ shop_id: last }]);
  world.polymart.allowance = Number.POSITIVE_INFINITY;
  world.pass(MINUTE);
  await round;
  expect(await finished()).toHaveLength(5);
});

test("a product that is added later earns a role for its linked owners, and none for one refunded meanwhile", async () => {
  const world = await startWorld();
  await world.sell("1");
  const [refunded, paying] = [await world.buyer("7", "2"), await world.buyer("8", "2", "3")];
  world.polymart.refund("7", "2");
  const second = await world.sell("2");
  await world.idle();
  expect([refunded.roleIds, paying.roleIds]).toEqual([[], [second.id]]);

  await world.send.polymart("update", { product: "3" });
  await world.idle();
  await settleChore(world);
  expect((await world.seller.command("customer lookup", { member: paying.id })).text).toContain("Plugin 3");
});

test("a clock three hours fast undoes no refund and loses no purchase, and the doctor notices it", async () => {
  const world = await startWorld({ now: Date.now() + 3 * HOUR });
  const role = await world.sell("1");
  const [refunded, fresh, lapsed] = [await world.buyer("7", "1"), await world.buyer("8"), await world.buyer("9", "1")];
  await world.send.polymart("refund", { user: 7 });
  await world.send.polymart("purchase", { user: 8 });
  await world.idle();
  world.polymart.refund("9", "1");
  await recheckChore(world);
  expect([refunded.roleIds, fresh.roleIds, lapsed.roleIds]).toEqual([[], [role.id], []]);

  await world.send.polymart("purchase", { user: 9, time: seconds(-5) });
  await expect.poll(() => lapsed.roleIds).toEqual([role.id]);
  expect(await doctorText(world)).toContain("about 3 hours fast, compared with Polymart");
  world.polymart.fault = "drop";
  expect(await doctorText(world)).toContain("webhooks, the clock of the bot's machine is about 3 hours fast");
});
