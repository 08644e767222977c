import { expect, test } from "vitest";
import { commands } from "../../commands/index.ts";
import { findRows } from "../../src/storage/rows.ts";
import { startWorld, textsOf } from "../support/world.ts";

test("the feed spares staff the kinds that they turn off, while roles, tests and the log go on", async () => {
  const world = await startWorld({ using: ["webhooks", "discord", "apiKey", "slack"] });
  const role = await world.sell();
  await world.seller.command("setup feed", { downloads: false, customers: false, releases: false });
  const { text } = await world.seller.command("setup feed", { roles: false, releases: true });
  for (const words of ["**downloads** is off", "**roles** is off", "**releases** is on"]) expect(text).toContain(words);
  expect((await world.seller.command("announce list")).text).toContain("Every event but downloads →");
  const buyer = await world.buyer("7", "1");
  expect(buyer.roleIds).toEqual([role.id]);
  for (const event of ["download", "testEvent", "refund"]) await world.send.polymart(event);
  await world.idle();
  for (const channel of [world.staffChannel, world.slackChannel])
    expect(textsOf(channel)).toEqual([expect.stringContaining("Test event"), expect.stringMatching(/Refund.*lost/s)]);
  expect(world.lines.join()).toMatch(/was linked.*First download/s);
  expect(await findRows(world.services.db, "audit", { member_id: buyer.id })).toHaveLength(3);
});

test("warnings can go elsewhere, but not in public, and come back while that channel is gone", async () => {
  const world = await startWorld();
  const { seller, server, staffChannel } = world;
  const [first, second] = [await world.sell("1"), await world.sell("2")];
  const alerts = server.addChannel({ private: true });
  for (const open of [world.publicChannel, server.addChannel()])
    expect((await seller.command("setup feed", { warnings: open.id })).text).toContain("can name your buyers");
  const quiet = { purchases: false, refunds: false, customers: false, roles: false };
  expect((await seller.command("setup feed", { ...quiet, warnings: alerts.id })).text).toContain(
    `go to <#${alerts.id}>`,
  );
  server.setBotCanManageRoles(false);
  await world.buyer("7", "1");
  await world.idle();
  expect([textsOf(alerts), textsOf(staffChannel)]).toEqual([[expect.stringContaining(first.id)], []]);

  alerts.delete();
  await world.buyer("8", "2");
  await world.idle();
  expect(textsOf(staffChannel)).toEqual([
    expect.stringContaining(second.id),
    expect.stringContaining("The channel for warnings does not work"),
  ]);
  expect((await seller.command("doctor")).text).toContain("/setup feed");
  expect((await seller.command("setup feed", { warnings: staffChannel.id })).text).toContain("Warnings go there too");
});

test("a support role looks customers up, also by right-click, and can do nothing else", async () => {
  const world = await startWorld();
  const { seller, server } = world;
  const sold = await world.sell();
  const buyer = await world.buyer("7", "1");
  const support = server.addRole({ name: "Helpers" });
  const helper = server.addMember({ roleIds: [support.id] });
  const rightClick = async (who = helper) => (await who.rightClick(buyer, "Look up customer")).text;
  expect(await rightClick()).toContain("That is for staff");
  for (const role of [server.id, sold.id, server.addRole({ managed: true }).id]) {
    expect((await seller.command("setup support", { role })).text).toContain("Choose");
    expect(world.home.supportRoleId).toBeUndefined();
  }
  expect((await seller.command("setup support", { role: support.id })).text).toContain(
    "Server Settings → Integrations",
  );
  expect((await seller.command("role add", { product: "1", role: support.id })).text).toContain("the support role");

  for (const who of [helper, seller]) expect(await rightClick(who)).toContain("buyer7 (Polymart user 7)");
  expect(await rightClick(buyer)).toContain("That is for staff");
  expect(await helper.autocomplete("customer lookup", "name", "buyer")).toHaveLength(1);
  expect(await helper.autocomplete("customer grant", "product")).toEqual([]);
  expect((await helper.command("help")).text).toMatch(/customer lookup/);
  expect((await helper.command("help")).text).not.toMatch(/customer grant/);
  expect((await helper.command("customer revoke", { member: buyer.id })).text).toContain("not change anything");
  expect((await helper.command("dashboard")).text).toContain("not change anything");
  expect(buyer.roleIds).toEqual([sold.id]);
  const open = commands.flatMap(({ name, actions, steps }) =>
    Object.entries({ ...actions, ...steps }).flatMap(([part, { forSupport }]) => (forSupport ? `${name} ${part}` : [])),
  );
  expect(open).toEqual(["customer lookup", "customer pick", "customer member", "customer user"]);

  await seller.command("setup support", { remove: true });
  expect(await rightClick()).toContain("That is for staff");
});
