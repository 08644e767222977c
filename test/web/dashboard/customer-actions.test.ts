import { describe, expect, test } from "vitest";
import { DATABASES } from "../../support/databases.ts";
import { testUnless } from "../../support/skips.ts";
import { startWorld, textsOf, type World } from "../../support/world.ts";
import { otherShop, signedIn, type Visitor } from "./visitor.ts";

/** Fills in a form, and returns what its confirmation says and the way to confirm it. */
async function review(visitor: Visitor, path: string, fields: Record<string, string> = {}) {
  const page = await visitor.post(path, fields);
  const carried = page.all("input").filter(({ attribs }) => attribs.type === "hidden");
  const values = Object.fromEntries(carried.map(({ attribs }) => [attribs.name, attribs.value]));
  return { ...page, confirm: () => visitor.submit(path, values) };
}

const auditOf = ({ services }: World) => services.db.selectFrom("audit").selectAll().orderBy("id").execute();

describe.for(DATABASES)("on %s", ([database, skip]) => {
  testUnless(skip)("each action says what will happen, changes nothing until confirmed, and is audited", async () => {
    const world = await startWorld({ database });
    const [quests, shops] = [await world.sell("1", "Quests"), await world.sell("2", "Shops")];
    const member = await world.buyer("7", "1");
    const heir = world.server.addMember({ nick: "Heir" });
    await world.idle();
    const visitor = await signedIn(world);
    const at = (who: { id: string }, action: string) => `/customers/member/${who.id}/${action}`;
    const before = [await auditOf(world), textsOf(world.staffChannel)];

    const grant = await review(visitor, at(member, "grant"), { product: "polymart:2", reason: "a prize" });
    expect(grant.words).toMatch(/Gets Shops.*Earns the role @Shops owner/);
    await world.idle();
    expect([await auditOf(world), textsOf(world.staffChannel)]).toEqual(before);
    expect((await grant.confirm()).words).toMatch(/is granted.*Reason: a prize/);
    expect(member.roleIds.toSorted()).toEqual([quests.id, shops.id].sort());

    const revoke = await review(visitor, at(member, "revoke"), { product: "polymart:1" });
    expect(revoke.words).toMatch(/Loses Quests.*Loses the role @Quests owner/);
    expect(revoke.words).not.toContain("Loses Shops");
    await revoke.confirm();
    expect(member.roleIds).toEqual([shops.id]);
    await (await review(visitor, at(member, "restore"))).confirm();
    expect(member.roleIds).toHaveLength(2);

    const transfer = await review(visitor, at(member, "transfer"), { member: "@heir" });
    expect(transfer.words).toMatch(new RegExp(`Loses Quests.*Heir .*ID ${heir.id}.*Is linked to buyer7.*Gets Quests`));
    expect((await transfer.confirm()).textOf("h1")).toEqual(["Heir"]);
    expect([member.roleIds.length, heir.roleIds.length]).toEqual([0, 2]);

    const unlink = await review(visitor, at(heir, "unlink"));
    expect(unlink.words).toMatch(/Is no longer linked to buyer7.*Loses Quests/);
    await unlink.confirm();
    expect(heir.roleIds).toEqual([shops.id]);
    await (await review(visitor, "/customers/user/7/revoke", { reason: "a chargeback" })).confirm();
    const barred = await review(visitor, "/customers/user/7/link", { member: member.id });
    expect(barred.words).toContain("Is linked to");
    expect(barred.words).not.toContain("Gets Quests");
    await (await review(visitor, "/customers/user/7/restore")).confirm();
    await (await review(visitor, "/customers/user/7/link", { member: `<@${member.id}>` })).confirm();
    expect(member.roleIds).toEqual([quests.id]);

    world.polymart.purchase("7", "2", { time: Date.now() - 3_600_000 });
    expect((await (await review(visitor, at(member, "recheck"))).confirm()).words).toContain("They were checked");
    expect(member.roleIds).toHaveLength(2);
    const byStaff = (await auditOf(world)).filter(({ actor }) => actor === "operator").map(({ action }) => action);
    expect(byStaff.join(" ")).toBe(
      "granted revoked restored transferred-out transferred-in unlinked revoked restored linked",
    );
  });
});

test("a member who has unlinked is revoked and restored from their own page", async () => {
  const world = await startWorld();
  await world.sell("1", "Quests");
  const member = await world.buyer("7", "1");
  await member.command("unlink");
  const visitor = await signedIn(world);
  const path = `/customers/member/${member.id}`;
  expect((await visitor.get(path)).hrefs).toContain(`${path}/revoke`);
  const revoke = await review(visitor, `${path}/revoke`);
  expect(revoke.words).toMatch(/buyer7.*Loses Quests/);
  expect((await revoke.confirm()).hrefs).toContain(`${path}/restore`);
  await (await review(visitor, `${path}/restore`)).confirm();
  await world.link(member, "7");
  await world.idle();
  expect(member.roleIds).toHaveLength(1);
});

test("bad input, a stale confirmation, another shop and a failure outside are each told as they are", async () => {
  const world = await startWorld();
  await world.sell("1", "Quests");
  await world.sell("2", "Shops");
  const member = await world.buyer("7", "1");
  const taken = await world.buyer("8", "1");
  const stranger = world.server.addMember({ nick: "Stranger" });
  await world.idle();
  const visitor = await signedIn(world);
  const path = `/customers/member/${member.id}`;
  const prize = { product: "polymart:2", reason: "a prize" };
  const mistakes: [string, Record<string, string>, string][] = [
    [`${path}/grant`, { ...prize, product: "polymart:99" }, "Choose one of your shop's products"],
    [`${path}/grant`, { ...prize, reason: " " }, "Give a reason"],
    [`${path}/revoke`, { reason: "x".repeat(301) }, "300 characters"],
    [`${path}/revoke`, { product: "polymart:2" }, "no such purchase"],
    [`${path}/link`, { account: "steve" }, "user's number"],
    [`${path}/transfer`, { member: member.id }, "the same member"],
    [`${path}/transfer`, { member: taken.id }, "linked to a different"],
    ["/customers/grant", { ...prize, member: "nobody" }, "No member was found"],
    ["/customers/grant", { ...prize, member: "123456789012345678" }, "not in your Discord server"],
  ];
  for (const [to, fields, words] of mistakes)
    expect(await visitor.post(to, fields), words).toMatchObject({ status: 422, words: expect.stringContaining(words) });
  expect((await visitor.post("/customers/grant", { ...prize, member: "nobody" })).field("reason")).toBe("a prize");
  expect((await visitor.get(`${path}/constructor`)).status).toBe(404);

  const everything = await review(visitor, `${path}/revoke`);
  const neighbour = await signedIn(world, (await otherShop(world)).id);
  expect((await neighbour.post(`${path}/revoke`, { confirmed: everything.field("confirmed") })).status).toBe(404);
  await world.seller.command("customer grant", { member: member.id, product: "2", reason: "meanwhile" });
  expect(await everything.confirm()).toMatchObject({ status: 409, words: expect.stringContaining("Loses Shops") });
  expect(member.roleIds).toHaveLength(2);

  world.polymart.fault = "html";
  expect((await (await review(visitor, `${path}/recheck`)).confirm()).words).toContain("gave no clear answer");
  world.server.setBotCanManageRoles(false);
  const granted = await (await review(visitor, "/customers/grant", { ...prize, member: stranger.id })).confirm();
  expect(granted.words).toMatch(/records are saved, but their roles are not right yet/);
});
