import { expect, test } from "vitest";
import { CHORES } from "../../src/app/chores.ts";
import { DAY } from "../../src/base/clock.ts";
import { eraseMember } from "../../src/intake/erase.ts";
import { readDeadline } from "../../src/roles/audit/date.ts";
import { openRequest } from "../../src/roles/audit/request.ts";
import { startWorld, textsOf, type World } from "../support/world.ts";

async function askToLink(world: World, date: string) {
  const form = await world.seller.press(await world.seller.command("role audit"), "Ask them to link");
  return world.seller.submit(form, { date });
}

async function later(world: World, ms: number) {
  world.pass(ms);
  await CHORES.roles.run(world.services);
  await world.idle();
  return world.staffChannel.messages.filter(({ text }) => text.includes("date to link by has come"));
}

test("an audit asks members to link by a date, and removes roles only from those shown, once staff confirm", async () => {
  const world = await startWorld();
  const role = await world.sell("1");
  const holder = () => world.server.addMember({ roleIds: [role.id] });
  const [buyer, prompt, late, silent, gone] = [await world.buyer("7", "1"), holder(), holder(), holder(), holder()];
  const bot = world.server.addMember({ roleIds: [role.id], bot: true });
  const audit = await world.seller.command("role audit");
  expect(audit.text).toContain("4 members hold a role without proof");
  expect([buyer, bot, silent].map(({ id }) => audit.text.includes(id))).toEqual([false, false, true]);

  expect((await askToLink(world, "next week")).text).toContain("Give a number of days");
  await askToLink(world, "7");
  await world.idle();
  const [post] = world.publicChannel.messages;
  expect(post).toMatchObject({ pinged: [], text: expect.stringContaining("Please confirm your purchase") });
  expect((await prompt.press(post, "Link account")).buttons.some(({ url }) => url)).toBe(true);
  for (const user of ["8", "9"]) world.polymart.purchase(user, "1");
  await world.link(prompt, "8");
  gone.leave();
  expect(await later(world, 6 * DAY)).toEqual([]);

  await world.restart();
  await later(world, DAY);
  const [due, ...repeats] = await later(world, DAY);
  expect(repeats).toEqual([]);
  expect(due.text).toContain("2 members hold");
  expect(silent.roleIds).toEqual([role.id]);
  await world.link(late, "9");
  const unseen = holder();
  const junior = world.server.addMember({ staff: true, canManageRoles: false });
  expect((await junior.pressId(due.buttons[0].customId ?? "")).text).toContain("could not assign");
  expect((await world.owner.press(due, "Remove their roles")).text).toContain("1 member will lose");
  await world.idle();
  expect([silent, buyer, prompt, late, unseen, bot].map(({ roleIds }) => roleIds.length)).toEqual([0, 1, 1, 1, 1, 1]);
  expect((await world.owner.press(due, "Remove their roles")).text).toContain("closed");
  expect(textsOf(world.staffChannel).join()).toContain(`did not link by the date (by <@${world.owner.id}> (user`);
});

test("an audit finds members whose records a restore lost, in a server of any size, and staff can leave them", async () => {
  const world = await startWorld();
  const role = await world.sell("1");
  expect((await world.seller.command("role audit")).text).toContain("Everybody who holds");
  expect((await world.seller.command("role audit", { role: world.server.addRole().id })).text).toContain("No rule");
  await world.stop();
  for (let index = 0; index < 1030; index++) world.server.addMember({ roleIds: index % 20 === 0 ? [role.id] : [] });
  await world.restart();
  const forgotten = await world.buyer("7", "1");
  await world.idle();
  for (const table of ["links", "justified_roles"] as const) await world.services.db.deleteFrom(table).execute();

  let page = await world.seller.command("role audit");
  expect(page.text).toContain("53 members hold");
  while (page.buttons.some(({ label }) => label === "Next")) page = await world.seller.press(page, "Next");
  expect(page.text).toContain(forgotten.id);
  const inStaff = await world.seller.command("role audit", { channel: world.staffChannel.id });
  expect(inStaff.text).toContain("Members cannot read the staff channel");

  await askToLink(world, "1");
  world.discord.membersIntent = false;
  expect((await world.seller.command("role audit")).text).toContain("Server Members intent");
  await later(world, DAY);
  await later(world, DAY);
  expect(textsOf(world.staffChannel).filter((text) => text.includes("audit is waiting"))).toHaveLength(1);
  world.discord.membersIntent = true;
  const due = (await later(world, 0)).at(-1);
  const all = await world.owner.press(due, "Show all who are left");
  expect((await world.owner.press(all, "Next")).text).toContain("Page 2");
  const listed = async () => JSON.stringify(await openRequest(world.services, world.home)).includes(forgotten.id);
  expect(await listed()).toBe(true);
  await eraseMember(world.services, world.home, forgotten.id);
  expect(await listed()).toBe(false);
  expect((await world.owner.press(due, "Leave them")).text).toContain("They keep their roles");
  expect((await world.owner.press(due, "Remove their roles")).text).toContain("closed");
  expect(forgotten.roleIds).toEqual([role.id]);
});

test("the date is a number of days or a real day in the coming year", () => {
  const now = Date.UTC(2027, 0, 10, 15);
  for (const typed of ["14", " 14 days", "“14”"])
    expect(readDeadline(typed, now)).toMatchObject({ dueAt: now + 14 * DAY });
  for (const typed of ["2027-02-01", "2027/2/1"])
    expect(readDeadline(typed, now)).toMatchObject({ dueAt: Date.UTC(2027, 1, 1, 12) });
  for (const typed of ["", "0", "-3", "366", "2027-02-30", "2027-01-10", "01/02/2027", "20270201"])
    expect(readDeadline(typed, now), typed).toMatchObject({ reason: expect.stringContaining("2027-01-24") });
});
