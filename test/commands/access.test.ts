import { expect, test } from "vitest";
import { commands } from "../../commands/index.ts";
import { request, webhooksTo } from "../support/webhooks.ts";
import { startWorld, textsOf } from "../support/world.ts";

const staffCommands = commands.filter(({ access }) => access === "staff");

test("every staff command, button, form and autocomplete refuses a member without Manage Server", async () => {
  const world = await startWorld();
  const role = await world.sell("1");
  const before = structuredClone(world.home);
  const member = world.server.addMember({ canManageRoles: true });
  const samples: Record<string, string> = { member: member.id, role: role.id, channel: world.publicChannel.id };
  expect(staffCommands.map(({ name }) => name).sort()).toEqual([
    "announce",
    "customer",
    "dashboard",
    "doctor",
    "product",
    "role",
    "setup",
    "trace",
  ]);

  for (const { name, actions, steps = {} } of staffCommands) {
    for (const [action, { options = {} }] of Object.entries(actions)) {
      const words = `${name} ${action}`.trim();
      const required = Object.entries(options).filter(([, option]) => option.required);
      const values = Object.fromEntries(
        required.map(([key, { type, choices }]) => [key, choices?.at(-1) ?? samples[type] ?? "1"]),
      );
      expect(await member.command(words, values), words).toMatchObject({
        ephemeral: true,
        text: expect.stringContaining("Manage Server"),
      });
      for (const [key, { type, suggest }] of Object.entries(options)) {
        if (type === "product" || suggest) expect(await member.autocomplete(words, key, "", values), words).toEqual([]);
      }
    }
    for (const step of Object.keys(steps)) {
      expect((await member.pressId(`${name}:${step}:ping`)).text).toContain("Manage Server");
      expect((await member.submitId(`${name}:${step}:ping`, { template: "x" })).text).toContain("Manage Server");
    }
  }
  expect(world.home).toEqual(before);
  expect((await member.command("help")).text).not.toContain("/role add");
  expect((await member.pressId("link:constructor")).text).toContain("no longer available");
});

test("one shop can neither see nor change another, even with the same products, buyers, nonces and keys", async () => {
  const world = await startWorld({ using: ["webhooks", "discord", "slack", "apiKey"] });
  const homeRole = await world.sell("1");
  await world.sell("2", "Only at home");
  const homeBuyer = await world.buyer("7", "1");
  world.polymart.addLicense("1", "AbCd-Ef-GhIj");
  await world.server.addMember().command("verify", { key: "AbCd-Ef-GhIj" });
  await world.send.polymart("purchase", { nonce: "shared", user: 99 });
  await world.idle();
  const seenAtHome = () => [world.staffChannel.messages.length, world.slackChannel.messages.length, world.lines.length];
  const before = seenAtHome();

  const server = world.discord.addServer();
  server.addChannel({ name: "general" });
  const [rival, staff, role] = [
    server.addMember({ staff: true }),
    server.addChannel({ private: true }),
    server.addRole(),
  ];
  const shop = /polymart\/(\w+)/.exec((await rival.command("setup polymart")).text)?.[1];
  await rival.submitId("setup:save:add", { polymartWebhookSecrets: "rival" });
  await rival.command("setup channels", { staff: staff.id });
  await rival.command("product add", { store: "polymart", id: "1" });
  await rival.command("role add", { product: "1", role: role.id });

  const sameBuyer = server.addMember({ id: homeBuyer.id });
  expect((await rival.command("customer lookup", { member: sameBuyer.id })).text).toContain("has not linked");
  expect((await rival.command("customer lookup", { user: "99" })).text).not.toContain("Plugin 1");
  expect((await rival.command("product list")).text).not.toContain("Only at home");
  expect(await rival.autocomplete("role add", "product", "Only")).toEqual([]);
  expect((await server.addMember().command("verify", { key: "AbCd-Ef-GhIj" })).text).toContain("is valid");
  await rival.command("customer link", { member: sameBuyer.id, user: "7" });
  expect(sameBuyer.roleIds).toEqual([]);

  const send = webhooksTo(() => world.url, { shop, secret: "rival" });
  await send.polymart("refund", { nonce: "shared", user: 7 });
  expect((await webhooksTo(() => world.url, { secret: "rival" }).polymart("refund")).status).toBe(401);
  expect((await webhooksTo(() => world.url, { shop }).polymart("refund")).status).toBe(401);
  await world.idle();
  expect(textsOf(staff).at(-1)).toContain("Refund");
  expect(homeBuyer.roleIds).toEqual([homeRole.id]);
  expect(seenAtHome()).toEqual(before);
});

test("a shop cannot name another server's channel", async () => {
  const world = await startWorld({ using: ["discord", "slack"], env: { DISCORD_PUBLIC_CHANNEL_ID: undefined } });
  await world.slack.connected();
  const elsewhere = world.discord.addServer().addChannel();
  const admin = world.slack.addUser({ admin: true });
  expect((await admin.command(`setup panel ${elsewhere.id}`)).text).toContain(
    "not a channel in this shop's Discord server",
  );
  expect((await admin.command(`setup channels public:${elsewhere.id}`)).text).toContain("not a channel in this shop's");
  await world.idle();
  expect(textsOf(elsewhere).join()).not.toContain("customer roles");
});

test.each(["Socket Mode", "HTTP"])("Slack runs the commands that need no Discord member, over %s", async (mode) => {
  const world = await startWorld({
    using: ["webhooks", "discord", "slack", "apiKey"],
    env: ({ slack }) =>
      mode === "HTTP" ? { SLACK_APP_TOKEN: undefined, SLACK_SIGNING_SECRET: slack.signingSecret } : {},
  });
  if (mode === "HTTP") world.slack.eventsUrl = `${world.url}/slack/events`;
  else await world.slack.connected();
  const [admin, worker] = [world.slack.addUser({ admin: true }), world.slack.addUser()];
  const role = await world.sell("1", "Custom Items");
  const member = world.server.addMember();

  expect((await worker.command("product list")).text).toContain("workspace admin or owner");
  await admin.command(`customer grant ${member.id} "Custom Items" bought it on Spigot`);
  expect(member.roleIds).toEqual([role.id]);
  await expect.poll(() => textsOf(world.slackChannel).join()).toContain("They got role Custom Items owner");
  await admin.submit(await admin.command("product add patchkit game"), { name: "game", secret: "abc" });
  expect(world.home.secrets.appSecrets).toEqual({ "patchkit:game": ["abc"] });

  world.polymart.addLicense("1", "AbCd-Ef-GhIj");
  expect(await worker.command("verify AbCd-Ef-GhIj")).toMatchObject({
    ephemeral: true,
    text: expect.stringContaining("valid for"),
  });
  expect((await world.server.addMember().command("verify", { key: "AbCd-Ef-GhIj" })).text).toContain("is valid");
  expect((await admin.command("verify AbCd-Ef-GhIj")).text).toContain("claimed by");
  expect((await admin.command("link")).text).toContain("Discord");
  expect((await admin.command("help")).text).toContain("/shopbell role sync");

  const channel = world.slack.addChannel();
  await admin.command(`announce add <#${channel.id}|releases>`);
  await world.send.polymart("update");
  await world.idle();
  expect(channel.messages).toHaveLength(1);
  for (const words of [
    "setup status",
    "setup polymart",
    "setup patchkit",
    "doctor",
    "latest",
    "role list",
    "role sync",
    "announce list",
    `customer lookup ${member.id}`,
    "trace AbCd-Ef-GhIj",
  ]) {
    expect((await admin.command(words)).text, words).not.toMatch(/went wrong|Discord account|no longer available/);
  }
  expect((await admin.command("announce template version_published")).modal?.fields[0].value).toContain("changelog");
  if (mode === "HTTP")
    expect((await request(`${world.url}/slack/events`, { method: "POST", body: "a=b" })).status).toBe(401);
});
