import { expect, test } from "vitest";
import { MINUTE } from "../../../src/base/clock.ts";
import { seconds } from "../../support/builtbybit.ts";
import { startShop } from "./shop.ts";

test("licenses that cannot be read keep their roles, and do not keep others from ending", async () => {
  const world = await startShop();
  const accounts = [1, 2, 3, 4];
  const licenses = accounts.map((id) =>
    world.builtbybit.license(id, 4, { permanent: false, end_date: seconds() + 600 + id }),
  );
  const members = accounts.map(world.connected);
  for (const member of members) await member.command("link");
  for (const license of licenses.slice(0, 3)) license.permanent = undefined;
  world.pass(11 * MINUTE);
  for (let round = 0; round < accounts.length; round++) {
    await world.chore("settle");
    world.pass(MINUTE);
  }
  expect(members.map((member) => member.roleIds.includes(world.role.id))).toEqual([true, true, true, false]);
});
