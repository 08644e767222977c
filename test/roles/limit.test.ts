import { expect, test } from "vitest";
import { HOUR, SECOND } from "../../src/base/clock.ts";
import { findRows, insertNew } from "../../src/storage/rows.ts";
import { SHOP_TABLES } from "../../src/storage/tables.ts";
import { startWorld, textsOf } from "../support/world.ts";

/** A shop in which `count` members own product 2, which earns nothing yet. Discord's clock moves only with `nextWindow`. */
async function limitedShop(count: number, unannounced = false) {
  const world = await startWorld();
  const members = Array.from({ length: count }, () => world.server.addMember());
  const customer = await world.sell("1");
  world.polymart.addProduct({ id: "2", title: "Second" });
  await world.seller.command("product add", { store: "polymart", id: "2" });
  const [refunded, newcomer] = [await world.buyer("7", "1"), await world.buyer("8")];
  await world.idle();
  const grant = { shop_id: "home", product: "polymart:2", reason: "Earlier", actor: "operator", granted_at: 1 };
  await insertNew(world.services.db, "grants", ...members.map(({ id }) => ({ ...grant, member_id: id })));
  let now = Date.now();
  world.discord.clock = () => now;
  world.discord.requestsPerSecond = 1000;
  world.discord.roleLimit = { limit: 10, windowMs: 10 * SECOND, unannounced };
  let changes = 0;
  world.discord.on("role", () => changes++);
  return {
    world,
    customer,
    refunded,
    newcomer,
    members,
    changesReach: (total: number) => expect.poll(() => changes, { interval: 5 }).toBe(total),
    nextWindow() {
      now += 10 * SECOND;
      world.pass(10 * SECOND);
      world.services.signals.emit("roles", "home");
    },
  };
}

test.each([false, true])(
  "single changes wait one window during bulk work, which shows progress and ends in one summary (unannounced: %s)",
  async (unannounced) => {
    const { world, customer, refunded, newcomer, members, changesReach, nextWindow } = await limitedShop(
      25,
      unannounced,
    );
    const role = world.server.addRole();
    const posted = world.staffChannel.messages.length;
    const added = await world.seller.command("role add", { product: "2", role: role.id });
    expect(added.text).toMatch(/queued: \d+ of 27 members done/);
    await changesReach(10);
    await world.send.polymart("refund", { user: 7 });
    await world.send.polymart("purchase", { user: 8 });
    await expect.poll(() => findRows(world.services.db, "role_jobs", { bulk: 0 })).toHaveLength(2);
    expect((await newcomer.command("purchases")).text).toContain("queued");
    expect((await world.seller.press(added, "Show progress")).text).toMatch(/queued: 1[012] of 27/);
    expect((await world.seller.command("doctor")).text).not.toContain("has not yet changed");

    nextWindow();
    await changesReach(20);
    expect([refunded.roleIds, newcomer.roleIds]).toEqual([[], [customer.id]]);
    const synced = (await world.seller.command("role sync")).text;
    expect(synced).toContain("queued");
    expect(synced).not.toContain("would not change");
    nextWindow();
    await changesReach(27);
    expect(members.filter((member) => member.roleIds.includes(role.id))).toHaveLength(25);
    await expect.poll(() => textsOf(world.staffChannel).join()).toContain(`25 members got <@&${role.id}>`);
    expect(
      textsOf(world.staffChannel)
        .slice(posted)
        .filter((text) => text.includes(role.id)),
    ).toHaveLength(1);
    expect(await findRows(world.services.db, "audit", { action: "role-given", role_id: role.id })).toHaveLength(25);
    expect((await world.seller.press(added, "Show progress")).text).toContain("Nothing is queued");
    // Discord bans an address that collects refusals, so each window may cost one at most.
    expect(world.discord.requests.filter(({ status }) => status === 429)).toHaveLength(unannounced ? 2 : 0);
  },
);

test("a refund that failed once still goes before bulk work, and a late erasure leaves no record", async () => {
  const { world, refunded, members, changesReach, nextWindow } = await limitedShop(25);
  let failures = 1;
  world.discord.fault = ({ method }) => (method === "DELETE" && failures-- > 0 ? "500" : undefined);
  await world.send.polymart("refund", { user: 7 });
  await expect.poll(() => findRows(world.services.db, "role_jobs", { attempts: 1 }), { interval: 5 }).toHaveLength(1);
  await world.seller.command("role add", { product: "2", role: world.server.addRole().id });
  await changesReach(10);
  const erased = members.find((member) => member.roleIds.length > 0) ?? members[0];
  const asked = await erased.command("privacy delete");
  await erased.press(asked, asked.buttons[0].label);
  expect(erased.roleIds).toHaveLength(1);

  nextWindow();
  await changesReach(20);
  expect([refunded.roleIds, erased.roleIds]).toEqual([[], []]);
  for (const table of SHOP_TABLES)
    expect(JSON.stringify(await findRows(world.services.db, table, {})), table).not.toContain(erased.id);
});

test("what a re-check gives and takes for many members is one summary", async () => {
  const world = await startWorld();
  world.discord.requestsPerSecond = 1000;
  const role = await world.sell("1");
  const ids = ["1", "2", "3", "4", "5", "6"];
  for (const id of ids) await world.buyer(id);
  async function toldOf(change: () => Promise<unknown>) {
    await world.idle();
    const posted = world.staffChannel.messages.length;
    await change();
    await expect.poll(() => textsOf(world.staffChannel).slice(posted).join()).toContain(role.id);
    await world.idle();
    return textsOf(world.staffChannel).slice(posted);
  }
  for (const id of ids) world.polymart.purchase(id, "1", { time: Date.now() - HOUR });
  expect(await toldOf(() => world.seller.command("role sync"))).toEqual([expect.stringContaining("6 members got")]);
  for (const id of ids) world.polymart.refund(id, "1");
  await world.seller.command("role sync");
  expect(await toldOf(() => world.seller.command("role sync", { confirm: true }))).toEqual([
    expect.stringMatching(/ended for 6 members.*6 members lost/s),
  ]);
});
