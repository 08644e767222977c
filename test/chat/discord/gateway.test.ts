import { expect, test } from "vitest";
import { HOUR } from "../../../src/base/clock.ts";
import { card, connect, setUp, setUpConnected } from "./fixtures.ts";

const down = (code: string) => ({ status: "down", problem: { code } });

test("the bot reports its servers, those in an outage too, and members who join", async () => {
  const world = await setUp();
  const dark = world.discord.addServer();
  dark.setUnavailable(true);
  const { gateway, events } = connect(world);
  expect(gateway.state()).toEqual({ status: "connecting" });
  await world.discord.connected();
  expect(gateway.state()).toEqual({ status: "ready", membersIntent: true });
  expect(events.ready).toHaveBeenCalledExactlyOnceWith([world.server.id, dark.id]);
  dark.setUnavailable(false);
  const member = dark.addMember();
  await member.command("verify");
  expect(events.memberJoined).toHaveBeenCalledExactlyOnceWith(dark.id, member.id);
  expect(events.botJoined).not.toHaveBeenCalled();
});

test("only a real invitation or removal is reported, with the best channel to greet in", async () => {
  const { discord, server, events } = await setUpConnected();
  server.setUnavailable(true);
  server.setUnavailable(false);
  const fresh = discord.addServer({ invited: false });
  fresh.addChannel({ type: "forum" });
  fresh.addChannel({ system: true }).deny("Send Messages");
  const open = fresh.addChannel();
  fresh.invite();
  await expect.poll(() => events.botJoined.mock.calls).toEqual([[fresh.id, open.id]]);
  fresh.kick();
  await expect.poll(() => events.botRemoved.mock.calls).toEqual([[fresh.id]]);
  const welcome = fresh.addChannel({ system: true });
  fresh.invite();
  await expect.poll(() => events.botJoined.mock.lastCall).toEqual([fresh.id, welcome.id]);
});

test.each([
  ["is not asked for", undefined, [1]],
  ["is given up after a refusal", true, [3, 1]],
])("a members intent that is off %s", async (_, advertisedMembersIntent, intents) => {
  const world = await setUp();
  Object.assign(world.discord, { membersIntent: false, advertisedMembersIntent });
  const { gateway, events } = connect(world);
  await world.discord.connected();
  await world.server.addMember().command("verify");
  expect(gateway.state()).toEqual({ status: "ready", membersIntent: false });
  expect(world.discord.identifies.map((identify) => identify.intents)).toEqual(intents);
  expect(events.memberJoined).not.toHaveBeenCalled();
});

test("a wrong token is tried once, while an outage is retried until it ends", async () => {
  const wrong = await setUp({ token: "wrong" });
  const refused = connect(wrong).gateway;
  const world = await setUp();
  world.discord.fault = () => "500";
  const { gateway } = connect(world);
  await expect.poll(gateway.state).toMatchObject(down("discord-unavailable"));
  await expect.poll(() => world.discord.requests.length).toBe(2);
  world.discord.fault = undefined;
  await expect.poll(gateway.state).toMatchObject({ status: "ready" });
  expect(refused.state()).toMatchObject(down("discord-token"));
  expect(wrong.discord.requests).toHaveLength(1);
});

test("a token that is reset while connected ends the connection", async () => {
  const { discord, gateway } = await setUpConnected();
  discord.dropGateway({ code: 4004 });
  await expect.poll(gateway.state).toMatchObject(down("discord-token"));
});

test("with few of the day's logins left the bot does not log in", async () => {
  const world = await setUp();
  world.discord.identifiesLeft = 150;
  await expect.poll(connect(world).gateway.state).toMatchObject(down("discord-logins"));
  expect(world.discord.identifies).toEqual([]);
});

test("a cut connection resumes, and what happened meanwhile arrives", async () => {
  const { discord, server, events, gateway } = await setUpConnected();
  discord.dropGateway();
  const member = server.addMember();
  await discord.connected();
  expect(events.memberJoined).toHaveBeenCalledWith(server.id, member.id);
  expect(gateway.state()).toMatchObject({ status: "ready" });
  expect(discord.identifies).toHaveLength(1);
});

test("a lost session is replaced, and the servers are reported afresh", async () => {
  const { discord, server, events, skip } = await setUpConnected();
  skip(HOUR);
  discord.dropGateway({ resumable: false });
  server.kick();
  await discord.connected();
  expect(events.ready.mock.calls).toEqual([[[server.id]], [[]]]);
  expect(discord.identifies).toHaveLength(2);
  expect(discord.gatewaySockets()).toBe(1);
});

test("a gateway that stays away is reported and left alone between attempts", async () => {
  const { discord, gateway, skip } = await setUpConnected();
  let handshakes = 0;
  skip(HOUR);
  discord.fault = ({ path }) => (path === "/socket" && ++handshakes ? "500" : undefined);
  discord.dropGateway();
  await expect.poll(gateway.state).toMatchObject(down("discord-unavailable"));
  expect(handshakes).toBeLessThanOrEqual(3);
  discord.fault = undefined;
  await expect.poll(gateway.state).toMatchObject({ status: "ready" });
});

test("registering the commands is retried", async () => {
  const world = await setUp();
  let puts = 0;
  world.discord.fault = ({ method }) => (method === "PUT" && puts++ === 0 ? "500" : undefined);
  connect(world);
  await world.discord.connected();
  expect(puts).toBe(2);
});

test("stopping lets a running command reply, and does not wait for one that is stuck", async () => {
  const { gateway, dispatcher, member, discord } = await setUpConnected();
  const finishers: (() => void)[] = [];
  dispatcher.begin.mockReturnValue({
    run: () => new Promise((resolve) => finishers.push(() => resolve({ cards: [card("Late")] }))),
  });
  const answer = member.command("verify");
  await expect.poll(() => finishers.length).toBe(1);
  void member.command("verify");
  await expect.poll(() => finishers.length).toBe(2);
  const stopped = gateway.stop();
  await expect.poll(discord.gatewaySockets).toBe(0);
  finishers[0]?.();
  expect((await answer).text).toBe("Late");
  await stopped;
});

test("of two copies on one token, the one that is outrun leaves the command alone and says why", async () => {
  const world = await setUp();
  const copies = [connect(world), connect(world)];
  const problems = () => copies.flatMap(({ gateway }) => gateway.report().problems.map(({ code }) => code));
  await world.discord.connected();
  await expect.poll(() => copies.map(({ gateway }) => gateway.state().status)).toEqual(["ready", "ready"]);
  let runs = 0;
  for (const { dispatcher } of copies)
    dispatcher.begin.mockReturnValue({ run: async () => ({ cards: [card(`Run ${++runs}`)] }) });
  expect((await world.server.addMember().command("verify")).text).toBe("Run 1");
  await expect.poll(problems).toEqual(["discord-second-copy"]);
  expect(runs).toBe(1);
  expect(world.logged.join()).toContain("Another program is using this bot's token");
  world.skip(HOUR);
  expect(problems()).toEqual([]);
});
