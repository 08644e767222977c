import { sql } from "kysely";
import { expect, test } from "vitest";
import { SHOP_TABLES } from "../../src/storage/tables.ts";
import { startWorld, textsOf } from "../support/world.ts";

test("a lookup says why a role is held or lacking", async () => {
  const world = await startWorld();
  const [owned, other] = [await world.sell("1"), await world.sell("2")];
  const buyer = await world.buyer("7", "1");
  const { text } = await world.seller.command("customer lookup", { user: "https://polymart.org/user/steve.7" });
  expect(text).toContain(`<@${buyer.id}> (user${buyer.id.slice(-6)}) is linked to`);
  expect(text).toContain(`Has <@&${owned.id}>, earned by **Plugin 1**`);
  expect(text).toContain(`Lacks <@&${other.id}>, which needs Plugin 2`);
});

test("staff can link and unlink by hand, but not an account that is taken", async () => {
  const world = await startWorld();
  const role = await world.sell("1");
  world.polymart.purchase("7", "1");
  const [member, other] = [world.server.addMember(), world.server.addMember()];
  await world.seller.command("customer link", { member: member.id, user: "7" });
  expect(member.roleIds).toEqual([role.id]);
  expect((await world.seller.command("customer link", { member: other.id, user: "7" })).text).toContain(
    "/customer transfer",
  );
  await world.seller.command("customer unlink", { member: member.id });
  expect([member.roleIds, other.roleIds]).toEqual([[], []]);
});

test("a grant survives syncs and refunds until it is revoked, and is audited with its reason", async () => {
  const world = await startWorld();
  const role = await world.sell("1");
  const member = await world.buyer("7");
  await world.seller.command("customer grant", {
    member: member.id,
    product: "1",
    reason: "Bought on Spigot @everyone",
  });
  await world.send.polymart("refund");
  await world.seller.command("role sync");
  await world.idle();
  expect(member.roleIds).toEqual([role.id]);
  expect(textsOf(world.staffChannel).join()).toMatch(new RegExp(`Bought on Spigot.*by <@${world.seller.id}>`));
  expect(world.staffChannel.messages.flatMap(({ pinged }) => pinged)).toEqual([]);
  expect((await member.command("purchases")).text).not.toContain("Spigot");
  await world.seller.command("customer revoke", { member: member.id });
  expect(member.roleIds).toEqual([]);
  const audit = await world.services.db
    .selectFrom("audit")
    .select("action")
    .where("member_id", "=", member.id)
    .orderBy("id")
    .execute();
  expect(audit.map(({ action }) => action)).toEqual(["linked", "granted", "role-given", "revoked", "role-removed"]);
});

test("a revocation survives syncs, erasure and a new Discord account, until it is restored", async () => {
  const world = await startWorld();
  const role = await world.sell("1");
  const [buyer, alt] = [await world.buyer("7", "1"), world.server.addMember()];
  await world.seller.command("customer revoke", { member: buyer.id, product: "1", reason: "leak" });
  await world.seller.command("role sync");
  await buyer.press(await buyer.command("privacy delete"), "Delete my data");
  expect((await world.link(alt, "7")).text).toContain("revoked by staff");
  expect([buyer.roleIds, alt.roleIds]).toEqual([[], []]);
  await world.seller.command("customer restore", { member: alt.id });
  expect(alt.roleIds).toEqual([role.id]);
});

test("a revoked key cannot be passed on by erasing its holder", async () => {
  const world = await startWorld();
  await world.sell("1");
  world.polymart.addLicense("1", "AbCd-Ef-GhIj");
  const [holder, alt] = [world.server.addMember(), world.server.addMember()];
  await holder.command("verify", { key: "AbCd-Ef-GhIj" });
  await world.seller.command("customer revoke", { member: holder.id });
  await holder.pressId("privacy:erase");
  expect((await alt.command("verify", { key: "AbCd-Ef-GhIj" })).text).toContain("refunded, revoked or erased");
});

test("a stolen key can be released to its owner", async () => {
  const world = await startWorld();
  const role = await world.sell("1");
  const key = "AbCd-Ef-GhIj";
  world.polymart.addLicense("1", key);
  const [thief, owner] = [world.server.addMember(), world.server.addMember()];
  await thief.command("verify", { key });
  expect((await owner.command("verify", { key })).text).toContain("/customer release");
  const { text } = await world.seller.command("customer release", { key });
  expect([text.includes(`<@${thief.id}>`), text.includes(key)]).toEqual([true, false]);
  await owner.command("verify", { key });
  expect([thief.roleIds, owner.roleIds]).toEqual([[], [role.id]]);
});

test("restoring a member also frees the account that they have unlinked since", async () => {
  const world = await startWorld();
  const role = await world.sell("1");
  const buyer = await world.buyer("7", "1");
  await world.seller.command("customer revoke", { member: buyer.id });
  await buyer.command("unlink");
  await world.seller.command("customer restore", { member: buyer.id });
  await world.link(buyer, "7");
  expect(buyer.roleIds).toEqual([role.id]);
});

test("a transfer moves links, keys and grants, and the old account loses the roles", async () => {
  const world = await startWorld();
  const roles = [await world.sell("1"), await world.sell("2"), await world.sell("3")].map(({ id }) => id);
  const [from, to] = [await world.buyer("7", "1"), world.server.addMember()];
  world.polymart.addLicense("2", "AbCd-Ef-GhIj");
  await from.command("verify", { key: "AbCd-Ef-GhIj" });
  for (const { id } of [from, to])
    await world.seller.command("customer grant", { member: id, product: "3", reason: "gift" });
  await world.seller.command("customer transfer", { from: from.id, to: to.id });
  expect([from.roleIds, to.roleIds.sort()]).toEqual([[], roles]);
  await world.send.polymart("refund");
  await expect.poll(() => to.roleIds.sort()).toEqual(roles.slice(1));
});

test("a member can export what is held on them, and erasing leaves no trace of them or their roles", async () => {
  const world = await startWorld();
  await world.sell("1");
  const [buyer, bystander] = [await world.buyer("987654", "1"), await world.buyer("8", "1")];
  await world.send.polymart("purchase", { user: 987654 });
  await world.idle();
  const exported = (await buyer.command("privacy export")).files[0].text;
  expect(JSON.parse(exported)).toMatchObject({
    link: { user_id: "987654" },
    purchases: [{ product: "polymart:1" }],
    events: [{ kind: "product.user.purchase" }],
  });
  expect(exported).not.toContain(bystander.id);

  const asked = await buyer.command("privacy delete");
  expect(buyer.roleIds).toHaveLength(1);
  await buyer.press(asked, "Delete my data");
  await world.idle();
  expect([buyer.roleIds.length, bystander.roleIds.length]).toEqual([0, 1]);
  for (const table of SHOP_TABLES) {
    const rows = JSON.stringify(await world.services.db.selectFrom(table).selectAll().execute());
    expect(rows, table).not.toMatch(new RegExp(`${buyer.id}|\\b987654\\b`));
  }
});

test("purchases and grants keep one order however the database reads them, so that paging skips none", async () => {
  const world = await startWorld();
  for (const id of ["1", "2", "3", "4"]) await world.sell(id);
  const buyer = await world.buyer("7", "2", "1");
  for (const product of ["4", "3"])
    await world.seller.command("customer grant", { member: buyer.id, product, reason: "gift" });
  // With statistics, PostgreSQL reads a small table in the order that its rows were written.
  await sql`analyze`.execute(world.services.db);
  const { text } = await buyer.command("purchases");
  expect(text.match(/Plugin \d/g)).toEqual(["Plugin 1", "Plugin 2", "Plugin 3", "Plugin 4"]);
});
