import { expect, test } from "vitest";
import { importOf } from "../../../src/sync/poll/status.ts";
import { listedShop } from "./listed-shop.ts";

test("an import keeps its place through scattered failures, and starts again if its cursor has expired", async () => {
  const world = await listedShop(30, { cursor: "token" });
  const lists = world.polymart.buyerLists;
  const failed = new Set<number>();
  lists.spoil = (page, from) =>
    from === 0 || failed.has(from) || !failed.add(from) ? page : { success: false, error: "Timeout" };
  await world.rounds(4);
  expect(await importOf(world.services.db, "home", "polymart:1")).toEqual({ read: 20, total: 30 });
  lists.spoil = undefined;
  lists.expireCursors();
  await world.rounds(3);
  expect([await world.news(), (await world.figures()).purchases]).toEqual([[], 30]);
  const exported = await (await world.buyer("1000")).command("privacy export");
  expect(JSON.parse(exported.files[0].text).sales).toMatchObject([
    { product: "polymart:1", cents: 499, currency: "USD" },
  ]);
});
