import { expect, test } from "vitest";
import { startWorld, textsOf } from "../support/world.ts";

test("staff of both servers move a shop, choose roles and channels again, and the old server hears no more", async () => {
  const world = await startWorld({
    using: ["webhooks", "apiKey"],
    env: ({ discord }) => ({ DISCORD_TOKEN: discord.token }),
  });
  const { discord, server: old, publicChannel, staffChannel } = world;
  await old
    .addMember({ id: discord.ownerId, staff: true })
    .command("setup channels", { public: publicChannel.id, staff: staffChannel.id });
  const oldRole = await world.sell("1");
  await world.seller.command("announce add", { channel: staffChannel.id });
  const buyer = await world.buyer("7", "1");
  await world.idle();
  expect((await world.seller.command("setup move")).text).toContain("has a shop already");

  const real = discord.addServer();
  const [general, staff] = [real.addChannel({ name: "general" }), real.addChannel({ name: "staff", private: true })];
  for (const outsider of [real.addMember({ staff: true }), real.addMember({ id: buyer.id, staff: true })]) {
    expect((await outsider.command("setup move", { from: old.id })).text).toContain("No shop was found");
    expect((await outsider.pressId(`setup:move:${old.id}`)).text).toContain("No shop was found");
  }
  const sameBuyer = real.addMember({ id: buyer.id });
  const seller = real.addMember({ id: world.seller.id, staff: true });
  const question = await seller.command("setup move");
  expect(world.home.serverId).toBe(old.id);
  const heard = [textsOf(publicChannel), textsOf(staffChannel)];
  const roles = await seller.press(question, question.buttons[0].label);
  expect(world.services.shops.all()).toMatchObject([{ id: "home", serverId: real.id, roleRules: [], routes: [] }]);
  await seller.press(await seller.press(roles, "One for everybody"), "Use these and post the panel");
  await world.send.polymart("purchase", { user: 9 });
  await world.send.polymart("update");
  await world.idle();

  expect(sameBuyer.roleIds).toEqual([real.roles().find(({ name }) => name === "Customer")?.id]);
  expect(buyer.roleIds).toEqual([oldRole.id]);
  expect(textsOf(staff).join()).toContain("/user/9");
  expect(textsOf(general).join()).toContain("customer roles");
  expect([textsOf(publicChannel), textsOf(staffChannel)]).toEqual(heard);

  const third = discord.addServer();
  old.kick();
  real.kick();
  const owner = third.addMember({ id: discord.ownerId, staff: true });
  await owner.press(await owner.command("setup move"), `Move from ${real.id}`);
  expect(world.home.serverId).toBe(third.id);
});

test("after DISCORD_GUILD_ID changes nothing goes to the old server, and nothing is lost", async () => {
  const world = await startWorld();
  await world.sell("1");
  const real = world.discord.addServer();
  real.addChannel({ name: "general" });
  const staff = real.addChannel({ name: "staff", private: true });
  const seller = real.addMember({ id: world.seller.id, staff: true });
  expect((await seller.command("setup move")).text).toContain(`Set it to ${real.id}`);

  await world.restart({ DISCORD_GUILD_ID: real.id });
  await world.send.polymart("purchase", { user: 9 });
  await world.send.polymart("update");
  await world.idle();
  expect([world.publicChannel.messages, world.staffChannel.messages]).toEqual([[], []]);
  expect(world.lines.join()).toContain("not in this shop's server");
  expect((await seller.command("setup status")).text).toContain("⬜ Choose the channels");

  await world.restart({ DISCORD_PUBLIC_CHANNEL_ID: undefined, DISCORD_STAFF_CHANNEL_ID: undefined });
  const places = await seller.press(await seller.command("setup start"), "One for each product");
  expect((await seller.press(places, "Use these and post the panel")).text).toContain("Shopbell is set up");
  expect(world.home.roleRules).toHaveLength(1);
  await seller.pressId("doctor:replay");
  await world.idle();
  expect(textsOf(staff).join()).toContain("/user/9");
  expect([world.publicChannel.messages, world.staffChannel.messages]).toEqual([[], []]);
});
