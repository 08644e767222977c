import { expect, test } from "vitest";
import { tendRoles } from "../../src/roles/tend.ts";
import { findRows, insertNew } from "../../src/storage/rows.ts";
import { startWorld } from "../support/world.ts";

test("a large shop's change of rules is answered at once, and still reaches every member", async () => {
  const world = await startWorld();
  await world.sell("1");
  const { db } = world.services;
  const ids = Array.from({ length: 1100 }, (_, n) => `1000000000000${10_000 + n}`);
  const link = (id) => ({ shop_id: "home", member_id: id, marketplace: "polymart", account: `polymart:${id}` });
  await insertNew(db, "links", ...ids.map((id) => ({ ...link(id), linked_at: 1, checked_at: 1 })));

  const lastJob = () => findRows(db, "role_jobs", { member_id: ids.at(-1) });

  const role = world.server.addRole();
  const added = await world.seller.command("role add", { product: "1", role: role.id });
  await expect.poll(lastJob).toHaveLength(1);
  expect((await world.seller.press(added, "Show progress")).text).toMatch(/queued: \d+ of 1,?100 members done/);

  const removed = await world.seller.command("role remove", { product: "1", role: role.id });
  expect(removed.text).toContain("going through your members");
  expect(world.home.retiring).toHaveLength(1);
  await tendRoles(world.services, world.home);
  expect(world.home.retiring).toEqual([]);
});
