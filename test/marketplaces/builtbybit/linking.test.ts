import { expect, test } from "vitest";
import { DAY, MINUTE } from "../../../src/base/clock.ts";
import { exportCustomers } from "../../../src/customers/directory/export.ts";
import { seconds } from "../../support/builtbybit.ts";
import { startShop } from "./shop.ts";

test("a buyer pastes nothing, is told where to connect Discord, and cannot type their way in", async () => {
  const world = await startShop();
  const { builtbybit, role, seller, publicChannel } = world;
  builtbybit.license(7, 4);
  const member = world.server.addMember();
  await seller.command("setup panel", { channel: publicChannel.id });
  await world.idle();
  expect(publicChannel.messages[0]?.text).toMatch(/Bought on BuiltByBit\?/);
  const missing = await member.pressId("link:start");
  expect(missing.buttons[0]?.url).toBe("https://builtbybit.com/account/discord");
  for (const token of ["7", "member7", "https://builtbybit.com/members/member7.7/"])
    expect((await member.command("link", { token })).text).toContain("does not prove");
  expect(member.roleIds.includes(role.id)).toBe(false);

  builtbybit.addMember(7, "member7", member.id);
  const linked = await member.press(missing, "Check again");
  expect(linked.text).toContain("member7 on BuiltByBit");
  expect(linked.text).not.toContain("Polymart");
  expect(member.roleIds.includes(role.id)).toBe(true);
  expect(world.polymart.requests).toEqual([]);

  builtbybit.addResource(5, "Warps");
  builtbybit.license(7, 5);
  await seller.command("product add", { store: "builtbybit", id: "https://builtbybit.com/resources/warps.5/" });
  expect((await seller.command("customer lookup", { user: "7" })).text).toContain("Warps");
});

test("one press finds one marketplace and offers the other, and a role stays while either earns it", async () => {
  const world = await startShop({ using: ["discord", "builtbybit", "apiKey", "webhooks"] });
  const { builtbybit, polymart, role, seller } = world;
  polymart.addProduct({ id: "4", title: "Vaults" });
  await seller.command("product add", { store: "polymart", id: "4" });
  await seller.command("role add", { product: "polymart:4", role: role.id });
  const license = builtbybit.license(7, 4);
  const [member, namesake] = [world.connected(7), await world.buyer("7")];
  expect(namesake.roleIds.includes(role.id)).toBe(false);

  const first = await member.command("link");
  expect(member.roleIds.includes(role.id)).toBe(true);
  expect(first.text).toMatch(/bought on BuiltByBit[\s\S]*Bought on Polymart\?/);
  polymart.addUser("8", "eight");
  polymart.purchase("8", "4", { time: Date.now() - DAY });
  const token = polymart.approve(first.buttons[0]?.url ?? "", "8");
  await member.submit(await member.press(first, "Enter token"), { token });
  expect((await member.command("link")).buttons).toEqual([]);

  let csv = "";
  for await (const part of exportCustomers(world.services, world.home)) csv += part;
  const [header = [], ...rows] = csv
    .slice(1)
    .trim()
    .split("\r\n")
    .map((line) => line.split(","));
  expect(header.slice(0, 11).join()).toBe(
    "discord_member_id,polymart_user_id,polymart_username,product_id,product,source,standing,key_hint,purchased_at,refunded_at,staff_reason",
  );
  expect(new Set(rows.map((row) => row.length))).toEqual(new Set([header.length]));
  const own = rows.find(([id]) => id === member.id) ?? [];
  expect([own[1], own[header.indexOf("builtbybit_user_id")], own[header.indexOf("builtbybit_username")]]).toEqual([
    "8",
    "7",
    "member7",
  ]);

  license.active = false;
  await world.recheck();
  expect(member.roleIds.includes(role.id)).toBe(true);
  expect((await member.command("purchases")).text).toContain("its license has ended");
  await member.command("unlink");
  expect(member.roleIds.includes(role.id)).toBe(false);
  expect((await seller.command("customer link", { member: member.id, user: "9" })).text).toContain("builtbybit:9");
  expect((await seller.command("customer link", { member: member.id, user: "builtbybit:9" })).text).toContain(
    "BuiltByBit user 9",
  );
});

test("an account that moves to another Discord user takes its roles along, unless staff placed it", async () => {
  const world = await startShop();
  const { builtbybit, role, seller } = world;
  builtbybit.license(7, 4);
  const first = world.connected(7);
  await first.command("link");
  const second = world.connected(7);
  await second.command("link");
  await world.idle();
  expect([first, second].map((each) => each.roleIds.includes(role.id))).toEqual([false, true]);

  const third = world.connected(7);
  await world.recheck();
  expect([second, third].map((each) => each.roleIds.includes(role.id))).toEqual([false, true]);
  builtbybit.addMember(7, "member7");
  await world.recheck();
  expect(third.roleIds.includes(role.id)).toBe(false);

  const stolen = world.connected(7);
  await stolen.command("link");
  await seller.command("customer transfer", { from: stolen.id, to: first.id });
  await world.recheck();
  expect((await stolen.command("link")).text).toContain("Staff have moved");
  expect([stolen, first].map((each) => each.roleIds.includes(role.id))).toEqual([false, true]);

  await seller.command("customer revoke", { member: first.id, reason: "Leaked" });
  await seller.command("customer unlink", { member: first.id });
  await stolen.command("link");
  const fresh = world.connected(7);
  expect((await fresh.command("link")).text).toContain("revoked");
  expect(fresh.roleIds.includes(role.id)).toBe(false);
});

test("temporary licenses end on time, however many at once, unless they were renewed", async () => {
  const world = await startShop();
  const term = { permanent: false, active: false, end_date: seconds() + 3600 };
  const licenses = [1, 2, 3, 4, 5].map((account) => world.builtbybit.license(account, 4, term));
  const members = [1, 2, 3, 4, 5].map(world.connected);
  for (const member of members) expect((await member.command("link")).text).toContain("until");
  const holders = () => members.map((member) => member.roleIds.includes(world.role.id));
  Object.assign(licenses[0] ?? {}, { end_date: term.end_date + 3600 });

  world.pass(59 * MINUTE);
  await world.chore("settle");
  expect(holders()).toEqual([true, true, true, true, true]);
  world.pass(2 * MINUTE);
  await world.chore("settle");
  expect(holders()).toEqual([true, false, false, false, false]);
  expect(world.staffText()).not.toContain("stopped before removing");

  await world.restart();
  Object.assign(licenses[1] ?? {}, { permanent: true, active: true });
  await members[1]?.command("purchases");
  world.pass(60 * MINUTE);
  await world.chore("settle");
  expect(holders()).toEqual([false, true, false, false, false]);
});

test("a lapsed plan, a deleted product and many lost connections remove nothing, and staff are told", async () => {
  const world = await startShop();
  const { builtbybit, role } = world;
  const members = [1, 2, 3].map(world.connected);
  for (const account of [1, 2, 3]) builtbybit.license(account, 4, { permanent: account > 1, end_date: seconds() + 60 });
  for (const member of members) await member.command("link");
  const keep = () => expect(members.map((member) => member.roleIds.includes(role.id))).toEqual([true, true, true]);

  builtbybit.options.lapsed = 403;
  world.pass(5 * MINUTE);
  expect((await world.connected(9).command("link")).text).toContain("cannot ask BuiltByBit");
  await world.chore("settle");
  await world.recheck();
  keep();
  expect(world.staffText().match(/BuiltByBit (refuse|reject)/g)).toHaveLength(1);
  expect(world.staffText()).toMatch(/Fix:\S* Renew your Ultimate plan/);
  expect((await world.seller.command("doctor")).text).toMatch(/Vaults\S* API key refused/);

  builtbybit.options.lapsed = undefined;
  builtbybit.deleteResource(4);
  await world.recheck();
  await world.chore("settle");
  keep();

  for (const account of [1, 2, 3]) builtbybit.addMember(account, "hidden");
  await world.recheck();
  keep();
  expect(world.staffText()).toContain("stopped before removing");
  const lookup = await world.seller.command("customer lookup", { member: members[1].id });
  expect(lookup.text).toMatch(/no longer lists this Discord account.*waits for staff/);
  expect([world.staffText(), ...world.logs].join()).not.toContain(builtbybit.token);
});
