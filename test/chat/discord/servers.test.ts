import { expect, test } from "vitest";
import { setUp } from "./fixtures.ts";

const absent = { status: "absent" };

test("the application has its owner, its intent and an invite link", async () => {
  const { servers, discord } = await setUp();
  expect(await servers.application()).toEqual({
    status: "ok",
    id: discord.applicationId,
    commandsGoElsewhere: false,
    isPublic: true,
    needsCodeGrant: false,
    botName: "Shopbell",
    ownerIds: [discord.ownerId],
    membersIntent: true,
    inviteUrl: expect.stringMatching(`client_id=${discord.applicationId}&.*permissions=275146460160$`),
  });
  discord.membersIntent = false;
  expect(await servers.application()).toMatchObject({ membersIntent: false });
});

test("roles get unique ranks, and the older of two at one position is higher", async () => {
  const { servers, server } = await setUp();
  server.addRole({ name: "top", aboveBot: true });
  server.addRole({ name: "older" });
  server.addRole({ name: "newer" });
  const roles = ["@everyone", "newer", "older", "Shopbell", "top"].map((name, rank) => ({ name, rank }));
  expect(await servers.server(server.id)).toMatchObject({ roles, botRank: 3, botCanManageRoles: true });
  server.setBotCanManageRoles(false);
  expect(await servers.server(server.id)).toMatchObject({ botCanManageRoles: false });
});

test("channels show what the bot lacks, with threads following their parent", async () => {
  const { discord, servers, server } = await setUp();
  const staff = server.addChannel({ private: true });
  const hidden = server.addChannel();
  const thread = server.addChannel({ type: "thread", private: true });
  hidden.deny("View Channel");
  discord.listsHiddenChannels = true;
  thread.deny("Send Messages");
  thread.deny("Embed Links");
  expect(await servers.channel(server.id, staff.id)).toMatchObject({
    missing: [],
    canReadHistory: true,
    visibleToEveryone: false,
  });
  expect(await servers.channel(server.id, hidden.id)).toMatchObject({
    missing: ["View Channel"],
    canReadHistory: false,
    visibleToEveryone: true,
  });
  const view = { id: thread.id, missing: ["Embed Links"], visibleToEveryone: false };
  expect(await servers.channel(server.id, thread.id)).toMatchObject(view);
  expect(await servers.server(server.id)).toMatchObject({
    channels: expect.arrayContaining([expect.objectContaining(view)]),
  });
});

test("another server's channels and threads are absent, and so are voice channels", async () => {
  const { servers, server, discord } = await setUp();
  const other = discord.addServer();
  const stranger = discord.addServer({ invited: false });
  const channels = [
    other.addChannel(),
    other.addChannel({ type: "thread" }),
    stranger.addChannel(),
    server.addChannel({ type: "voice" }),
    { id: "100000000000000000" },
  ];
  for (const { id } of channels) expect(await servers.channel(server.id, id)).toEqual(absent);
  expect(await servers.server(stranger.id)).toEqual(absent);
});

test.each(["", "12", "../../users/@me", "100000000000000000/roles", "9999999999999999999"])(
  "the ID %j never reaches a path",
  async (bad) => {
    const { servers, server, discord } = await setUp();
    const change = { serverId: server.id, memberId: server.ownerId, roleId: server.id, held: true, reason: "" };
    expect(await servers.server(bad)).toEqual(absent);
    expect(await servers.channel(server.id, bad)).toEqual(absent);
    expect(await servers.member(server.id, bad)).toEqual(absent);
    expect(await servers.setRole({ ...change, memberId: bad })).toEqual(absent);
    expect(await servers.setRole({ ...change, roleId: bad })).toMatchObject({ problem: { code: "role-deleted" } });
    expect(discord.requests).toEqual([]);
  },
);

test("one role is given and taken with a reason, leaving the others", async () => {
  const { servers, server, discord } = await setUp();
  const [kept, role] = [server.addRole(), server.addRole()];
  const member = server.addMember({ roleIds: [kept.id] });
  const reasons: unknown[] = [];
  discord.on("role", ({ reason }) => reasons.push(reason));
  const change = { serverId: server.id, memberId: member.id, roleId: role.id };
  expect(await servers.setRole({ ...change, held: true, reason: "Bought “Café” \ud83d" })).toEqual({ status: "ok" });
  expect(await servers.member(server.id, member.id)).toMatchObject({ roleIds: [kept.id, role.id] });
  await servers.setRole({ ...change, held: false, reason: "r".repeat(900) });
  expect(member.roleIds).toEqual([kept.id]);
  expect(reasons).toEqual(["Bought “Café” \ufffd", `${"r".repeat(511)}…`]);
});

test("each obstacle to a role change is told apart", async () => {
  const { servers, server, discord } = await setUp();
  const [member, left] = [server.addMember(), server.addMember()];
  const [role, deleted] = [server.addRole(), server.addRole()];
  const give = (roleId: string, memberId = member.id) =>
    servers.setRole({ serverId: server.id, memberId, roleId, held: true, reason: "Test" });
  const trouble = (code: string, transient = false) => ({ status: "trouble", problem: { code }, transient });
  left.leave();
  server.deleteRole(deleted.id);
  expect(await give(role.id, left.id)).toEqual(absent);
  expect(await servers.member(server.id, left.id)).toEqual(absent);
  expect(await give(deleted.id)).toMatchObject(trouble("role-deleted"));
  expect(await give(server.addRole({ aboveBot: true }).id)).toMatchObject(trouble("role-permission"));
  expect(await give(server.id)).toMatchObject(trouble("role-invalid"));
  server.requireTwoFactor();
  expect(await give(role.id)).toMatchObject(trouble("two-factor"));
  server.kick();
  expect(await give(role.id)).toMatchObject(trouble("not-in-server"));
  expect(await servers.member(server.id, member.id)).toMatchObject(trouble("not-in-server"));
  discord.fault = () => "500";
  expect(await give(role.id)).toMatchObject(trouble("discord-unavailable", true));
  expect(await servers.server(server.id)).toMatchObject(trouble("discord-unavailable", true));
});
