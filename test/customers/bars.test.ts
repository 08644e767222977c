import { expect, test } from "vitest";
import { markDownload } from "../../src/leaks/receiver.ts";
import type { Member } from "../support/discord/index.ts";
import { seconds } from "../support/webhooks.ts";
import { startWorld, textsOf } from "../support/world.ts";

const KEY = "AbCd-Ef-GhIj";
const OTHER_KEY = "KlMn-Op-QrSt";

/** With no API key, so that purchases come from the test's webhooks alone. */
async function shop() {
  const world = await startWorld({ using: ["webhooks", "discord"] });
  const role = await world.sell("1");
  for (const key of [KEY, OTHER_KEY]) world.polymart.addLicense("1", key);
  for (const id of ["7", "8", "9"]) world.polymart.addUser(id, `buyer${id}`);
  let time = seconds(-100);
  return Object.assign(world, {
    members: Array.from({ length: 3 }, () => world.server.addMember()),
    async happen(event: "purchase" | "refund", user: number) {
      await world.send.polymart(event, { user, time: time++ });
      await world.idle();
    },
    staff: (action: string, { id }: Member, user?: string) =>
      world.seller.command(`customer ${action}`, { member: id, ...(user && { user }) }),
    download: (userId: string) =>
      markDownload(world.services, world.home, { userId, productId: "1", nonce: "1", license: KEY }),
    async haveRole(...members: Member[]) {
      await world.idle();
      return members.map((member) => member.roleIds.includes(role.id));
    },
  });
}

test("a bar outlives unlinking, a second account, its erasure and another key, until it is restored", async () => {
  const world = await shop();
  const [first, second, third] = world.members;
  await world.happen("purchase", 7);
  await world.link(first, "7");
  await first.command("verify", { key: KEY });
  await world.staff("revoke", first);
  await first.command("unlink");
  await world.link(second, "7");
  await second.pressId("privacy:erase");
  for (const member of [second, third]) await member.command("verify", { key: KEY });
  expect((await second.command("verify", { key: OTHER_KEY })).text).toContain("revoked");

  await world.happen("purchase", 8);
  await world.link(second, "8");
  await second.command("unlink");
  await world.link(third, "8");
  expect(await world.haveRole(first, second, third)).toEqual([false, false, false]);
  await world.staff("restore", first);
  expect(await world.haveRole(first, third)).toEqual([true, true]);
  expect(await world.services.db.selectFrom("revocations").selectAll().execute()).toEqual([]);
});

test.each(["before", "after", "and unlinked before"])(
  "a key holder who linked %s the revocation cannot buy again for a second account",
  async (when) => {
    const world = await shop();
    const [first, second] = world.members;
    await first.command("verify", { key: KEY });
    if (when !== "after") await world.link(first, "7");
    if (when === "and unlinked before") await first.command("unlink");
    await world.staff("revoke", first);
    if (when === "after") await world.link(first, "7");
    await first.pressId("privacy:erase");
    await world.happen("purchase", 7);
    expect((await world.link(second, "7")).text).toContain("revoked by staff");
    expect(await world.haveRole(first, second)).toEqual([false, false]);
  },
);

test("a member who has unlinked can be revoked and restored, and so is the account that they proved", async () => {
  const world = await shop();
  const [first, second] = world.members;
  await world.happen("purchase", 7);
  await world.link(first, "7");
  await first.command("unlink");
  expect((await world.staff("revoke", first)).text).toMatch(/Revoked.*revoked by staff/s);
  await world.link(first, "7");
  expect(await world.haveRole(first)).toEqual([false]);
  await first.command("unlink");
  await world.link(second, "7");
  expect(await world.haveRole(second)).toEqual([false]);
  await world.staff("restore", first);
  expect(await world.haveRole(second)).toEqual([true]);
});

test("revoking a member who has unlinked spares an account that may be somebody else's", async () => {
  const world = await shop();
  const [vouched, earlier, buyer] = world.members;
  for (const user of [7, 8]) await world.happen("purchase", user);
  await world.staff("link", vouched, "7");
  await world.staff("unlink", vouched);
  expect((await world.staff("revoke", vouched)).text).toContain("no such purchase");
  await world.staff("link", vouched, "7");
  await vouched.command("unlink");
  for (const member of [earlier, buyer]) {
    await world.link(member, "8");
    await member.command("unlink");
  }
  for (const member of [vouched, earlier]) expect((await world.staff("revoke", member)).text).toContain("Revoked");
  for (const user of ["7", "8"]) {
    await world.link(buyer, user);
    expect(await world.haveRole(buyer)).toEqual([true]);
    await buyer.command("unlink");
  }
  await world.link(vouched, "7");
  await world.link(earlier, "8");
  expect(await world.haveRole(vouched, earlier)).toEqual([false, false]);
});

test("an account's later holder is spared even after they have erased their history", async () => {
  const world = await shop();
  const [earlier, buyer] = world.members;
  await world.happen("purchase", 7);
  for (const member of [earlier, buyer]) {
    await world.link(member, "7");
    await member.command("unlink");
  }
  await buyer.pressId("privacy:erase");
  expect((await world.staff("revoke", earlier)).text).toContain("Revoked");
  await world.link(buyer, "7");
  expect(await world.haveRole(buyer)).toEqual([true]);
});

test("a transfer takes the bars along, and a revoked holder's lapsed key is not free to take", async () => {
  const world = await shop();
  const [first, second, third] = world.members;
  await first.command("verify", { key: KEY });
  await world.staff("revoke", first);
  await world.seller.command("customer transfer", { from: first.id, to: second.id });
  expect((await second.command("verify", { key: OTHER_KEY })).text).toContain("revoked");
  await world.services.db.updateTable("claims").set({ state: "invalid" }).execute();
  expect((await third.command("verify", { key: KEY })).text).toContain("already claimed");
  expect(await world.haveRole(first, second, third)).toEqual([false, false, false]);
});

test.each(["stays", "erases"])("the buyer of a key is never barred by a revoked holder who %s", async (what) => {
  const world = await shop();
  const [thief, buyer, stranger] = world.members;
  await world.download("7");
  await world.happen("purchase", 8);
  await thief.command("verify", { key: KEY });
  await world.staff("revoke", thief);
  await world.link(thief, "8");
  if (what === "erases") await thief.pressId("privacy:erase");
  await stranger.command("verify", { key: KEY });
  await world.link(buyer, "7");
  await buyer.command("verify", { key: KEY });
  expect(await world.haveRole(thief, buyer, stranger)).toEqual([false, true, false]);
});

test("a wrong link that staff take back passes no bar either way", async () => {
  const world = await shop();
  const [barred, buyer, bystander] = world.members;
  for (const user of [7, 8, 9]) await world.happen("purchase", user);
  await world.link(barred, "7");
  await world.staff("revoke", barred);
  await world.staff("unlink", barred);
  await world.staff("link", barred, "8");
  await world.staff("link", bystander, "7");
  for (const member of [barred, bystander]) await world.staff("unlink", member);
  await world.link(buyer, "8");
  await world.link(bystander, "9");
  expect(await world.haveRole(barred, buyer, bystander)).toEqual([false, true, true]);
});

test("a key counts again once staff take back a wrong link, but not once they undo a proven one", async () => {
  const world = await shop();
  const [holder, refunded, second] = world.members;
  for (const user of [7, 8]) await world.happen("purchase", user);
  await holder.command("verify", { key: KEY });
  await refunded.command("verify", { key: OTHER_KEY });
  await world.staff("link", holder, "7");
  await world.link(refunded, "8");
  for (const user of [7, 8]) await world.happen("refund", user);
  expect(await world.haveRole(holder, refunded)).toEqual([false, false]);
  for (const member of [holder, refunded]) await world.staff("unlink", member);
  expect(await world.haveRole(holder, refunded)).toEqual([true, false]);

  await world.link(second, "8");
  await second.pressId("privacy:erase");
  await second.command("verify", { key: OTHER_KEY });
  expect(await world.haveRole(refunded, second)).toEqual([false, false]);
});

test("a key's holder is invited to link, and a refund's card names untied keys until they are tied", async () => {
  const world = await shop();
  const [holder] = world.members;
  const lastRefund = () => textsOf(world.staffChannel).findLast((text) => /refund/i.test(text));
  const entered = await holder.command("verify", { key: KEY });
  expect((await holder.press(entered, "Link account")).text).toContain("verification page");
  await world.happen("refund", 8);
  expect(lastRefund()).toMatch(new RegExp(`1 license key for this product is not tied.*<@${holder.id}>`));
  expect(textsOf(world.publicChannel).join()).not.toContain("not tied");

  await world.happen("purchase", 7);
  await world.link(holder, "7");
  expect((await holder.command("verify", { key: KEY })).text).not.toContain("/link");
  await world.happen("refund", 7);
  expect(textsOf(world.staffChannel).filter((text) => text.includes("not tied"))).toHaveLength(1);
  expect(await world.haveRole(holder)).toEqual([false]);
});
