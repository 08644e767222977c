import { expect, test } from "vitest";
import { MINUTE } from "../../../src/base/clock.ts";
import { findRows } from "../../../src/storage/rows.ts";
import { seconds } from "../../support/builtbybit.ts";
import { startShop } from "./shop.ts";

const env = { POLL_SECONDS: "300" };
const LONG_AGO = { start_date: seconds() - 90 * 86_400 };

test("earlier buyers are imported silently, and then purchases and ended licenses are announced once", async () => {
  const world = await startShop({ env });
  const { builtbybit, role, seller, publicChannel } = world;
  const licenses = Array.from({ length: 40 }, (_, index) => builtbybit.buy(index + 1, 4, LONG_AGO));
  const told = (words: string) => world.staffChannel.messages.filter(({ text }) => text.includes(words));
  await seller.command("announce add", { channel: publicChannel.id, event: "all" });
  await world.chore("poll");
  await world.chore("import");
  expect(await findRows(world.services.db, "purchases", { shop_id: "home" })).toHaveLength(40);
  expect(told("New purchase")).toEqual([]);

  const [oldest, newcomer] = [world.connected(1), world.connected(50)];
  for (const member of [oldest, newcomer]) await member.command("link");
  const license = builtbybit.buy(50, 4);
  await world.chore("poll");
  await world.chore("import");
  expect(newcomer.roleIds.includes(role.id)).toBe(true);
  expect(told("New purchase")).toMatchObject([{ text: expect.stringContaining("member50") }]);

  world.pass(5 * MINUTE);
  license.active = false;
  await world.chore("poll");
  await world.chore("import");
  expect(newcomer.roleIds.includes(role.id)).toBe(false);
  expect(told("License ended")).toHaveLength(1);

  // It is on the last page, which idle rounds reach in turn.
  Object.assign(licenses[0] ?? {}, { active: false });
  for (let round = 0; round < 6; round++) await world.chore("poll");
  await world.chore("import");
  expect(oldest.roleIds.includes(role.id)).toBe(false);
  for (let round = 0; round < 3; round++) {
    builtbybit.requests.length = 0;
    await world.chore("poll");
    expect(builtbybit.requests).toHaveLength(2);
  }
  expect([told("New purchase").length, told("License ended").length, told("Refund").length]).toEqual([1, 2, 0]);
  const shown = publicChannel.messages.map(({ text }) => text).join();
  expect(shown).toContain("New purchase");
  expect(shown).not.toMatch(/member\d|members\//);
});

test("polled losses stop at the brake, but licenses that run out together do not", async () => {
  const world = await startShop({ env });
  const { builtbybit, role } = world;
  const term = { ...LONG_AGO, permanent: false, end_date: seconds() + 600 };
  const licenses = [1, 2, 3, 4, 5, 6].map((account) => builtbybit.buy(account, 4, account > 3 ? term : LONG_AGO));
  const members = [1, 2, 3, 4].map(world.connected);
  await world.chore("poll");
  for (const member of members) await member.command("link");
  const holders = () => members.map((member) => member.roleIds.includes(role.id));

  world.pass(11 * MINUTE);
  await world.chore("poll");
  expect(holders()).toEqual([true, true, true, false]);
  expect(world.staffText().match(/License ended/g)).toHaveLength(3);
  expect(world.staffText()).not.toContain("stopped before removing");

  for (const license of licenses) license.active = false;
  await world.chore("poll");
  expect(holders()).toEqual([true, true, true, false]);
  expect(world.staffText()).toContain("stopped before removing");
});

test("an erased buyer is not imported again", async () => {
  const world = await startShop({ env });
  world.builtbybit.buy(7, 4, LONG_AGO);
  await world.chore("poll");
  const member = world.connected(7);
  await member.command("link");
  const question = await member.command("privacy delete");
  await member.press(question, question.buttons[0]?.label ?? "");
  world.builtbybit.buy(8, 4);
  await world.chore("poll");
  const purchases = await findRows(world.services.db, "purchases", { shop_id: "home" });
  expect(purchases.map(({ account }) => account)).toEqual(["builtbybit:8"]);
  expect(member.roleIds.includes(world.role.id)).toBe(false);
});

test("a file that BuiltByBit stamped names its member as a weak lead, and nobody as the buyer", async () => {
  const world = await startShop({ using: ["discord", "builtbybit", "apiKey"] });
  await world.sell("4");
  const [namesake, member] = [await world.buyer("42", "4"), world.connected(42)];
  world.builtbybit.license(42, 4);
  await member.command("link");
  const answer = await world.seller.command("trace", { value: "builtbybit=true&user_id=42&resource_id=4" });
  expect(answer.text).toContain("BuiltByBit member 42");
  for (const name of ["Polymart user 42", "buyer42", namesake.id, member.id]) expect(answer.text).not.toContain(name);
  expect(answer.buttons.filter(({ url }) => !url)).toEqual([]);
});
