import { PermissionFlagsBits } from "discord.js";
import { expect, test } from "vitest";
import { CHORES } from "../../src/app/chores.ts";
import { HOUR } from "../../src/base/clock.ts";
import { reconcile, withMember } from "../../src/roles/reconcile.ts";
import { removeRules } from "../../src/roles/retire.ts";
import { addRule } from "../../src/roles/rules.ts";
import { askerOf } from "../../src/roles/safety.ts";
import { startWorld, textsOf, type World } from "../support/world.ts";

const said = (world: World, words: string) => textsOf(world.staffChannel).filter((text) => text.includes(words));

test("a role that another bot gives back after a refund is taken, whether the buyer left, was muted or stayed", async () => {
  const world = await startWorld();
  const role = await world.sell("1");
  const buyers = [await world.buyer("1", "1"), await world.buyer("2", "1"), await world.buyer("3", "1")];
  const [left, muted] = buyers;
  left.leave();
  muted.setRole(role.id, false);
  for (const user of [1, 2, 3]) await world.send.polymart("refund", { user });
  await world.idle();
  left.rejoin();
  await world.idle();
  for (const buyer of buyers) buyer.setRole(role.id);
  await expect.poll(() => buyers.flatMap((buyer) => buyer.roleIds)).toEqual([]);
  await expect.poll(() => said(world, "given back outside Shopbell")).toHaveLength(3);

  // Once no rule gives the role, it is staff's to hand out.
  await world.seller.command("role remove", { product: "1" });
  await world.seller.command("role add", { product: "1", role: role.id });
  left.setRole(role.id);
  await reconcile(world.services, world.home, left.id);
  expect(left.roleIds).toEqual([role.id]);
});

test("staff hear once of a role that keeps coming back, and the fight does not use up the server's limit", async () => {
  const world = await startWorld();
  const role = await world.sell("1");
  const buyer = await world.buyer("7", "1");
  let taken = 0;
  let fighting = true;
  world.discord.on("role", ({ held }) => {
    if (!held && ++taken && fighting) buyer.setRole(role.id);
  });
  await world.send.polymart("refund");
  await expect.poll(() => taken).toBe(11);
  expect((await reconcile(world.services, world.home, buyer.id)).truceMs).toBeGreaterThan(0);
  await world.idle();
  expect(taken).toBe(11);
  expect(said(world, "keeps coming back")).toHaveLength(1);
  expect(said(world, "given back outside")).toHaveLength(2);

  fighting = false;
  world.pass(HOUR);
  world.services.signals.emit("roles", "home");
  await expect.poll(() => buyer.roleIds).toEqual([]);
});

test.each([true, false])("what happened while the bot was off is put right at its start (intent: %s)", async (on) => {
  const world = await startWorld();
  const role = await world.sell("1");
  const [rejoined, refunded] = [await world.buyer("7", "1"), await world.buyer("8", "1")];
  const friend = world.server.addMember({ roleIds: [role.id] });
  await world.send.polymart("refund", { user: 8 });
  await world.idle();
  await world.stop();
  rejoined.leave();
  rejoined.rejoin();
  refunded.setRole(role.id);
  world.discord.membersIntent = on;
  await world.restart();
  await expect.poll(() => [rejoined.roleIds, refunded.roleIds, friend.roleIds]).toEqual([[role.id], [], [role.id]]);
});

test("a withholding role suspends the earned ones until it goes, whatever the member runs or buys", async () => {
  const world = await startWorld();
  const [first, second, muted] = [await world.sell("1"), await world.sell("2"), world.server.addRole()];
  const [buyer, stripped] = [await world.buyer("7", "1"), await world.buyer("8", "1")];
  const withhold = async (role: string, off = false) =>
    (await world.seller.command("role withhold", { role, off })).text;
  expect(await withhold(world.server.id)).toContain("Everybody has @everyone");
  expect(await withhold(first.id)).toContain("Buyers earn that role");
  expect(await withhold(muted.id, true)).toContain("suspends nothing");
  expect(await withhold(muted.id)).toContain("get them back");
  expect((await world.seller.command("role list")).text).toContain("suspends the earned roles");
  expect((await world.seller.command("role add", { product: "1", role: muted.id })).text).toContain("roles away");
  await world.idle();

  buyer.setRole(muted.id);
  stripped.setRole(first.id, false);
  stripped.setRole(muted.id);
  await expect.poll(() => buyer.roleIds).toEqual([muted.id]);
  await world.send.polymart("purchase", { product: "2" });
  await world.idle();
  for (const member of [buyer, stripped]) {
    expect((await member.command("purchases")).text).toContain("on hold");
    expect(member.roleIds).toEqual([muted.id]);
  }
  expect((await world.seller.command("customer lookup", { member: buyer.id })).text).toContain("suspends");

  await world.send.polymart("refund", { product: "1" });
  await world.idle();
  buyer.setRole(muted.id, false);
  await expect.poll(() => buyer.roleIds).toEqual([second.id]);
  await withhold(muted.id, true);
  await expect.poll(() => stripped.roleIds).toEqual([muted.id, first.id]);
});

test("a role that moderates or manages is refused, and the doctor flags one that gains such a permission", async () => {
  const world = await startWorld();
  const role = await world.sell("1");
  const add = async (permissions: bigint) =>
    (await world.owner.command("role add", { product: "1", role: world.server.addRole({ permissions }).id })).text;
  world.discord.requestsPerSecond = 1000;
  const powers = /^(Administrator|(Kick|Ban|Mute|Deafen|Move|Moderate)Members|ViewAuditLog|Manage\w+)$/;
  for (const [name, bit] of Object.entries(PermissionFlagsBits).filter(([each]) => powers.test(each)))
    expect(await add(bit), name).toContain("could act as staff");
  expect(world.home.roleRules).toHaveLength(1);
  expect(await add(PermissionFlagsBits.AttachFiles | PermissionFlagsBits.ChangeNickname)).toContain("starting now");

  expect((await world.seller.command("doctor")).text).not.toContain("could act as staff");
  world.server.setRolePermissions(role.id, PermissionFlagsBits.BanMembers);
  expect((await world.seller.command("doctor")).text).toContain("has Ban Members, so every buyer could act as staff");
});

test("a dashboard's sign-in is held to the hierarchy by the roles that its member has now", async () => {
  const world = await startWorld();
  const { id: roleId } = await world.sell("1");
  const add = async (actor: string) =>
    (await addRule(world.services, world.home, askerOf(actor), { product: "any", roleId })).status;
  const seller = `discord:${world.seller.id}`;
  expect([await add(seller), await add("operator"), await add("slack:U1")]).toEqual(["ok", "ok", "refused"]);
  world.seller.setRole(world.seller.roleIds[0], false);
  expect(await add(seller)).toBe("refused");
});

test.each(["other role work", "a crash"])("removing a rule with keep strips nobody during %s", async (during) => {
  const world = await startWorld();
  const role = await world.sell("1");
  const buyers = [await world.buyer("1", "1"), await world.buyer("2", "1"), await world.buyer("3", "1")];
  await world.idle();
  // Holding the first member stalls the removal just after the rule has gone from the settings.
  let removing: Promise<unknown> | undefined;
  await withMember(world.services, world.home, buyers[0].id, async () => {
    removing = removeRules(world.services, world.home, { product: "polymart:1" }, true).catch(() => {});
    await expect.poll(() => world.home.roleRules).toEqual([]);
    if (during === "a crash") await world.stop();
    else await reconcile(world.services, world.home, buyers[1].id);
  });
  await removing;
  if (during === "a crash") {
    await world.restart();
    expect(world.home.retiring).toHaveLength(1);
    await reconcile(world.services, world.home, buyers[1].id);
    await CHORES.roles.run(world.services);
  }
  expect(world.home.retiring).toEqual([]);
  for (const buyer of buyers) await reconcile(world.services, world.home, buyer.id);
  expect(buyers.map((buyer) => buyer.roleIds)).toEqual([[role.id], [role.id], [role.id]]);
});

test("removing a product asks first with the count, and members can keep their roles, `any` roles included", async () => {
  const world = await startWorld();
  const [first, second, any] = [await world.sell("1"), await world.sell("2"), world.server.addRole()];
  await world.sell("3");
  await world.seller.command("role add", { product: "any", role: any.id });
  const buyers = [await world.buyer("1", "1"), await world.buyer("2", "2"), await world.buyer("3", "2")];
  await world.buyer("4");
  const remove = (product: string) => world.seller.command("product remove", { product });
  expect((await remove("3")).text).toContain("Removed");

  const asked = await remove("2");
  expect(asked.text).toContain("2 members would lose");
  await world.seller.press(asked, "Cancel");
  expect(world.home.products).toHaveLength(2);
  await world.seller.press(asked, "Remove, and let them keep the roles");
  expect((await world.seller.press(asked, "Remove, and take the roles")).text).toContain("removed already");
  await world.seller.press(await remove("1"), "Remove, and take the roles");
  await world.idle();
  expect(buyers.map((buyer) => buyer.roleIds)).toEqual([[], [second.id, any.id], [second.id, any.id]]);
  expect(world.home.roleRules.map((rule) => rule.roleId)).not.toContain(first.id);
});
