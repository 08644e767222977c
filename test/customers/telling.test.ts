import { expect, test } from "vitest";
import { MINUTE, SECOND } from "../../src/base/clock.ts";
import { findRows } from "../../src/storage/rows.ts";
import { seconds } from "../support/webhooks.ts";
import { startWorld, textsOf, type World } from "../support/world.ts";

/** Product 1 earns two roles. `news` is what the staff channel got since it was last asked. */
async function twoRoleShop(...using: "slack"[]) {
  const world = await startWorld({ using: ["webhooks", "discord", "apiKey", ...using] });
  const roles = [await world.sell("1"), world.server.addRole({ name: "Customer" })];
  await world.seller.command("role add", { product: "any", role: roles[1].id });
  let seen = 0;
  async function news() {
    await world.idle();
    const texts = textsOf(world.staffChannel).slice(seen);
    seen += texts.length;
    return texts;
  }
  return { world, roles, news, both: roles.map(({ id }) => `<@&${id}>`).join(", ") };
}

const waitingJob = (world: World) =>
  expect.poll(() => findRows(world.services.db, "role_jobs", {}), { interval: 5 }).toHaveLength(1);

test("each thing that a person does is one message, with its roles, and the audit log keeps every entry", async () => {
  const { world, news, both } = await twoRoleShop("slack");
  // The purchases are read well after the link is stored.
  world.polymart.delayMs = 100;
  const buyer = await world.buyer("7", "1");
  world.polymart.delayMs = 0;
  const [linked, ...more] = await news();
  expect(more).toEqual([]);
  expect(linked).toMatch(new RegExp(`was linked to \\[buyer7 on Polymart\\]\\(\\S+\\)\\. They got ${both}\\.`));
  expect(textsOf(world.slackChannel)).toEqual([
    expect.stringContaining("They got role Plugin 1 owner, role Customer."),
  ]);

  const next = world.server.addMember();
  await world.seller.command("customer transfer", { from: buyer.id, to: next.id });
  const moved = await news();
  expect(moved).toEqual([expect.stringMatching(new RegExp(`<@${buyer.id}> \\S+ lost ${both}`))]);
  expect(moved[0]).toMatch(new RegExp(`<@${next.id}> \\S+ got ${both}`));

  await world.send.polymart("refund", { user: 7 });
  expect(await news()).toEqual([expect.stringMatching(new RegExp(`Refund.*Roles.*lost ${both}`, "s"))]);
  await world.send.polymart("purchase", { user: 7, time: seconds(5) });
  expect(await news()).toEqual([expect.stringMatching(new RegExp(`New purchase.*got ${both}`, "s"))]);
  for (const id of next.roleIds) next.setRole(id, false);
  await next.command("purchases");
  expect(await news()).toEqual([expect.stringContaining(`got ${both}.`)]);

  await world.seller.command("customer grant", { member: next.id, product: "1", reason: "A gift" });
  await world.send.polymart("refund", { user: 7, time: seconds(10) });
  expect(await news()).toEqual([expect.stringContaining("A gift"), expect.stringContaining("No role was taken")]);
  const entries = await findRows(world.services.db, "audit", { action: ["role-given", "role-removed"] });
  expect(entries).toHaveLength(12);
  expect(await findRows(world.services.db, "gatherings", {})).toEqual([]);
  expect(world.lines).toHaveLength(world.staffChannel.messages.length);
});

test("a refund waits for roles that Discord's limit holds up, through a restart, and a public route does not", async () => {
  const { world, news, both } = await twoRoleShop();
  const buyer = await world.buyer("7", "1");
  await world.seller.command("announce add", { channel: world.publicChannel.id, event: "all" });
  await news();
  let now = Date.now() + MINUTE;
  world.discord.clock = () => now;
  world.discord.roleLimit = { limit: 1, windowMs: 10 * SECOND };
  await world.send.polymart("refund", { user: 7 });
  await expect.poll(() => [buyer.roleIds.length, world.publicChannel.messages.length]).toEqual([1, 1]);
  await waitingJob(world);
  await world.stop();
  expect(textsOf(world.staffChannel).join()).not.toContain("Refund");

  now += 10 * MINUTE;
  world.pass(10 * MINUTE);
  await world.restart();
  const [refund, ...more] = await news();
  expect([buyer.roleIds, more]).toEqual([[], []]);
  for (const role of both.split(", ")) expect(refund).toContain(role);
  expect(textsOf(world.publicChannel).join()).not.toContain("lost");
});

test("a role that cannot be changed holds no message up for long, and is told of when it is", async () => {
  const { world, news, roles } = await twoRoleShop();
  const [refused, stuck] = [await world.buyer("7", "1"), await world.buyer("8", "1")];
  await news();
  world.server.setBotCanManageRoles(false);
  await world.send.polymart("refund", { user: 7 });
  const [refund] = await news();
  expect(refund).toMatch(/Refund.*not all changed yet/s);
  expect(refund).not.toContain("lost");
  world.server.setBotCanManageRoles(true);
  await refused.command("purchases");
  expect(await news()).toEqual([expect.stringMatching(new RegExp(`lost .*<@&${roles[0].id}>`))]);

  const frozen = Date.now() + MINUTE;
  world.discord.clock = () => frozen;
  world.discord.roleLimit = { limit: 1, windowMs: 50 * SECOND };
  await world.send.polymart("refund", { user: 8 });
  await expect.poll(() => stuck.roleIds).toHaveLength(1);
  await waitingJob(world);
  world.pass(2 * MINUTE);
  await expect.poll(() => textsOf(world.staffChannel).at(-1)).toMatch(/Refund.*lost <@&\d+>\. .*not all changed yet/s);
});

test("a link is told of although the marketplace is down, and a role does not wait for a staff channel that is", async () => {
  const { world, news } = await twoRoleShop();
  const member = world.server.addMember();
  world.polymart.fault = "500";
  await world.seller.command("customer link", { member: member.id, user: "7" });
  expect(await news()).toEqual([expect.stringContaining("was linked to [Polymart user 7]")]);
  world.discord.fault = (request) => (request.path.startsWith("/channels/") ? "500" : undefined);
  await world.send.polymart("purchase", { user: 7 });
  await expect.poll(() => member.roleIds).toHaveLength(2);
});
