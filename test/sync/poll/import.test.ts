import { sql } from "kysely";
import { expect, test } from "vitest";
import { CHORES } from "../../../src/app/chores.ts";
import { DAY, HOUR } from "../../../src/base/clock.ts";
import { storedName } from "../../../src/customers/directory/names.ts";
import { salesAndRevenue } from "../../../src/storage/migrations/0009-sales.ts";
import { NAMES_AT_ONCE } from "../../../src/sync/poll/buyers/names.ts";
import { rowsOf } from "../../storage/fixtures.ts";
import { seconds } from "../../support/webhooks.ts";
import { signedIn } from "../../web/dashboard/visitor.ts";
import { listedShop } from "./listed-shop.ts";

test("an import is silent, shows its progress, goes on after a restart, and fills the charts and the lists", async () => {
  const world = await listedShop(448, { pageSize: 210 });
  const { polymart } = world;
  world.buy("7", { price: "10.50", currency: "eur" });
  world.buy("8", { price: "0", status: "Giveaway" });
  world.buy("9", { status: "Free" });
  polymart.purchase("500", "1", { time: null });
  polymart.refund("1001", "1");
  polymart.buyerLists.spoil = (page, from) => (from > 0 ? { success: false, error: "Database is down" } : page);
  await world.poll();
  expect((await world.seller.command("setup status")).text).toContain("imported 210 of 452 buyers");
  expect((await (await signedIn(world)).get("/")).words).toContain("Plugin 1: 210 of 452 buyers");

  polymart.buyerLists.spoil = undefined;
  await world.restart();
  world.asked();
  await world.poll();
  expect(world.asked().filter((action) => action === "listBuyers")).toHaveLength(2);
  const figures = { purchases: 450, refunds: 0, downloads: 0, paid: { USD: 448 * 499, EUR: 1050 } };
  expect([await world.news(), await world.figures()]).toEqual([[], figures]);
  const visitor = await signedIn(world);
  const { words } = await visitor.get("/?days=all");
  expect(words).toMatch(/in USD \$2,235.52.*in EUR €10.50.*Sales 450.*for each 7 days/);
  expect(words).not.toContain("importing");
  expect((await visitor.get("/customers/user/1447")).words).toContain("Plugin 1");

  await world.seller.command("product remove", { product: "1" });
  await world.sell("1");
  await world.news();
  await world.poll();
  expect([await world.news(), await world.figures()]).toEqual([[], figures]);
  const owners = await Promise.all(["1000", "1001", "9"].map((user) => world.buyer(user)));
  expect(owners.map(({ roleIds }) => roleIds.length > 0)).toEqual([true, false, false]);
});

test("after an upgrade the first look announces nothing, and counts nothing that a webhook had counted", async () => {
  const world = await listedShop(20);
  const { db } = world.services;
  const [member, erased] = [await world.buyer("7"), await world.buyer("8")];
  for (const user of ["6", "7", "8"]) await world.send.polymart("purchase", { user, time: world.buy(user) + 2 });
  await world.idle();
  await erased.pressId("privacy:erase");
  // As it was before sales had rows.
  await db.deleteFrom("sales").execute();
  await sql.raw(salesAndRevenue().find((statement) => statement.startsWith("insert")) ?? "").execute(db);
  world.polymart.refund("7", "1");
  world.pass(HOUR);
  await world.news();

  await world.rounds(2);
  expect(await world.news()).toEqual([expect.stringContaining("no longer owns")]);
  expect(await world.figures()).toMatchObject({ purchases: 23, refunds: 0, paid: { USD: 23 * 499 } });
  expect(member.roleIds).toEqual([]);
  expect(Object.values(await rowsOf(db)).join()).not.toContain('"polymart:8"');
});

test("names fill in a few at a time, and no list brings an erased buyer back", async () => {
  const world = await listedShop(NAMES_AT_ONCE + 2, { pageSize: 50 });
  const { db } = world.services;
  for (let n = 0; n < NAMES_AT_ONCE + 2; n++) world.polymart.addUser(String(1000 + n), `name${n}`);
  const [before, after, refunded] = [
    await world.buyer("6", "1"),
    await world.buyer("7", "1"),
    await world.buyer("8", "1"),
  ];
  await before.pressId("privacy:erase");
  world.asked();
  await CHORES.import.run(world.services);
  expect(world.asked()).toEqual(["listBuyers", ...Array(NAMES_AT_ONCE).fill("getAccountInfo")]);

  world.polymart.refund("8", "1");
  await world.send.polymart("refund", { user: 8, time: seconds() });
  await world.idle();
  for (const member of [after, refunded]) await member.pressId("privacy:erase");
  await world.news();
  for (const _ of [1, 2, 3]) {
    await world.poll();
    await CHORES.import.run(world.services);
    world.pass(DAY);
  }
  const names = await Promise.all(
    ["1031", "6", "7", "8"].map((id) => storedName(db, "home", "user", `polymart:${id}`)),
  );
  expect(names).toEqual(["name31", undefined, undefined, undefined]);
  expect(Object.values(await rowsOf(db)).join()).not.toMatch(/"polymart:[67]"/);
  expect([await world.news(), (await world.figures()).purchases]).toEqual([[], NAMES_AT_ONCE + 5]);
});
