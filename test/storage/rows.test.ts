import { describe, expect, test } from "vitest";
import { addUp, deleteRows, findRows, insertNew, updateRows } from "../../src/storage/rows.ts";
import { DATABASES, databaseEnv } from "../support/databases.ts";
import { testUnless } from "../support/skips.ts";
import { startWorld } from "../support/world.ts";

test("a write with a missing value in its match changes no row", async () => {
  const { db } = (await startWorld({ using: [] })).services;
  await insertNew(db, "purchases", { shop_id: "home", account: "polymart:7", product: "polymart:1" });
  const match = { shop_id: "home", account: undefined };
  await expect(deleteRows(db, "purchases", match)).rejects.toThrow("account");
  await expect(updateRows(db, "purchases", match, { refunded_at: 1 })).rejects.toThrow("account");
  expect(await findRows(db, "purchases", match)).toMatchObject([{ account: "polymart:7", refunded_at: null }]);
});

describe.each(DATABASES)("on %s", (kind, lack) => {
  testUnless(lack)("values stay values, an empty list matches nothing, and amounts add up", async () => {
    const { db } = (await startWorld({ using: [], env: await databaseEnv(kind) })).services;
    const odd = { shop_id: "home", day: 1, product: `?"'; $1 --`, kind: "?" };
    await addUp(db, "daily_counts", "count", [
      { ...odd, count: 1 },
      { ...odd, count: 2 },
      { ...odd, day: 2, count: 7 },
    ]);
    await addUp(db, "daily_counts", "count", [{ ...odd, count: 10 }]);
    expect(await findRows(db, "daily_counts", odd)).toEqual([{ ...odd, count: 13 }]);
    expect(await deleteRows(db, "daily_counts", { day: [] })).toBe(false);
    expect(await findRows(db, "daily_counts", { day: [1, 2] }, { newestBy: "day" })).toMatchObject([{ count: 7 }, odd]);
    await expect(findRows(db, "daily_counts", { 'day" = 1 or "day': 1 })).rejects.toThrow("not the name");
  });
});
