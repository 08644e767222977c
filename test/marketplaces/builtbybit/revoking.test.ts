import { expect, test } from "vitest";
import { completeDirectory, STATES } from "../../../src/customers/directory/listing.ts";
import { changeCustomer } from "../../../src/setup/customer-changes.ts";
import { findRows } from "../../../src/storage/rows.ts";
import type { Member } from "../../support/discord/index.ts";
import { startShop } from "./shop.ts";

async function startTwoListings() {
  const world = await startShop({ using: ["discord", "builtbybit", "apiKey"] });
  world.polymart.addProduct({ id: "1", title: "Vaults" });
  await world.seller.command("product add", { store: "polymart", id: "1" });
  return Object.assign(world, {
    join: () => world.seller.command("product join", { product: "polymart:1", with: "builtbybit:4" }),
    has: (member: Member) => world.idle().then(() => member.roleIds.includes(world.role.id)),
    async buyOnBuiltByBit(member: Member, account: number) {
      world.builtbybit.addMember(account, `member${account}`, member.id);
      world.builtbybit.license(account, 4);
      return member.command("link");
    },
  });
}

test("revoking or restoring either of two joined products covers both", async () => {
  const world = await startTwoListings();
  const { seller, has } = world;
  await world.join();
  const [both, namesake] = [await world.buyer("7", "1"), world.server.addMember()];
  await world.buyOnBuiltByBit(both, 8);
  await world.buyOnBuiltByBit(namesake, 7);
  await seller.command("customer grant", { member: both.id, product: "builtbybit:4", reason: "Tester" });

  await seller.command("customer revoke", { member: both.id, product: "polymart:1" });
  expect([await has(both), await has(namesake)]).toEqual([false, true]);
  await seller.command("customer restore", { member: both.id, product: "builtbybit:4" });
  expect((await both.command("purchases")).text).not.toContain("revoked");

  // Staff need not know where it was bought.
  await seller.command("customer revoke", { member: namesake.id, product: "polymart:1" });
  expect(await has(namesake)).toBe(false);
  await seller.command("customer restore", { member: namesake.id, product: "polymart:1" });
  expect(await has(namesake)).toBe(true);

  await seller.command("customer grant", { member: both.id, product: "builtbybit:4", reason: "Tester" });
  const change = { action: "revoke", account: "polymart:7", product: "polymart:1" } as const;
  await changeCustomer(world.services, world.home, change, `discord:${seller.id}`);
  expect([await has(both), await has(namesake)]).toEqual([false, true]);
  const heir = world.connected(8);
  await heir.command("link");
  expect(await has(heir)).toBe(false);
});

test("an earlier revocation follows a join, ends with a split, and outlives the product that it names", async () => {
  const world = await startTwoListings();
  const { seller, has, services } = world;
  const member = await world.buyer("7", "1");
  await seller.command("customer revoke", { member: member.id });
  await world.buyOnBuiltByBit(member, 8);
  expect(await has(member)).toBe(true);
  await completeDirectory(services, world.home);

  await world.join();
  expect(await has(member)).toBe(false);
  await completeDirectory(services, world.home);
  const [listed] = await findRows(services.db, "directory", { shop_id: "home", product: "builtbybit:4" });
  expect((listed?.states ?? 0) & (STATES.revoked | STATES.owns)).toBe(STATES.revoked);
  await seller.command("product split", { product: "polymart:1" });
  expect(await has(member)).toBe(true);

  await world.join();
  await world.idle();
  const question = await seller.command("product remove", { product: "polymart:1" });
  if (question.buttons[0]) await seller.press(question, question.buttons[0].label ?? "");
  expect(world.home.products).toHaveLength(1);
  expect(await has(member)).toBe(false);
  await seller.command("customer restore", { member: member.id, product: "builtbybit:4" });
  expect(await has(member)).toBe(true);
});
