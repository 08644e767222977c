import { expect, test } from "vitest";
import { startWorld, textsOf, type World } from "../support/world.ts";

const VERSIONS = ["2.1", "2.2", "2.3", "2.4"];
const inOrder = VERSIONS.map((version) => expect.stringContaining(`${version} is out`));

async function release(world: World) {
  for (const version of VERSIONS) await world.send.polymart("update", { version });
}

test("posts keep their order and appear once through errors, lost answers and rate limits", async () => {
  const world = await startWorld();
  const faults = ["500", undefined, "drop-after", undefined, "429", undefined, "500-after"] as const;
  let calls = 0;
  world.discord.fault = ({ method, path }) =>
    method === "POST" && path.includes(world.publicChannel.id) ? faults[calls++] : undefined;
  await release(world);
  await world.idle();
  expect(calls).toBeGreaterThan(faults.length);
  expect(textsOf(world.publicChannel)).toEqual(inOrder);
});

test("a dead channel holds up no other, and resumes at once after a restart", async () => {
  const world = await startWorld({ using: ["webhooks", "discord", "slack"] });
  world.discord.fault = ({ path }) => (path.includes(world.publicChannel.id) ? "500" : undefined);
  await release(world);
  await expect.poll(() => textsOf(world.staffChannel)).toEqual(inOrder);
  await expect.poll(() => textsOf(world.slackChannel)).toEqual(inOrder);
  expect(world.publicChannel.messages).toEqual([]);

  await world.services.db
    .updateTable("deliveries")
    .set({ due_at: Date.now() + 3_600_000 })
    .where("attempts", ">", 0)
    .execute();
  await world.stop();
  world.discord.fault = undefined;
  await world.restart();
  await expect.poll(() => textsOf(world.publicChannel)).toEqual(inOrder);
});

test("permanent failures are reported once with the fix, and replay in order", async () => {
  const world = await startWorld();
  world.publicChannel.deny("Send Messages");
  await release(world);
  await world.idle();
  const reports = world.staffChannel.messages.filter(({ text }) => text.includes("could not be posted"));
  expect(reports).toMatchObject([{ text: expect.stringMatching(/Fix:.*Send Messages/s) }]);

  world.publicChannel.allow("Send Messages");
  expect((await world.server.addMember().press(reports[0], "Replay failed messages")).text).toContain("for staff");
  expect((await world.owner.press(reports[0], "Replay failed messages")).text).toContain("4 messages");
  await world.idle();
  expect(textsOf(world.publicChannel)).toEqual(inOrder);
});

test("a replay follows its route to the channel that replaced a deleted one", async () => {
  const world = await startWorld({ env: { DISCORD_PUBLIC_CHANNEL_ID: undefined } });
  await world.seller.command("setup channels", { public: world.publicChannel.id });
  world.publicChannel.delete();
  await release(world);
  await world.idle();
  const replacement = world.server.addChannel();
  await world.owner.command("setup channels", { public: replacement.id });
  await world.owner.press(await world.owner.command("doctor"), "Replay failed messages");
  await world.idle();
  expect(textsOf(replacement)).toEqual(inOrder);
});
