import { expect, test } from "vitest";
import { deleteRows, findRows, insertNew, updateRows } from "../../src/storage/rows.ts";
import { startWorld } from "../support/world.ts";

test("a write with a missing value in its match changes no row", async () => {
  const { db } = (await startWorld({ using: [] })).services;
  await insertNew(db, "purchases", { shop_id: "home", account: "polymart:7", product: "polymart:1" });
  const match = { shop_id: "home", account: undefined };
  await expect(deleteRows(db, "purchases", match)).rejects.toThrow("account");
  await expect(updateRows(db, "purchases", match, { refunded_at: 1 })).rejects.toThrow("account");
  expect(await findRows(db, "purchases", match)).toMatchObject([{ account: "polymart:7", refunded_at: null }]);
});
