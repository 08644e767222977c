import { expect, test } from "vitest";
import { DAY } from "../../src/base/clock.ts";
import { findRows, updateRows } from "../../src/storage/rows.ts";
import { startWorld, textsOf, type World } from "../support/world.ts";
import { otherShop, signedIn } from "../web/dashboard/visitor.ts";

const unsent = ({ services }: World, state: "failed" | "pending") =>
  findRows(services.db, "deliveries", { state }, { orderBy: "id" });

/** A public channel that Discord cannot reach, with these releases waiting for it. */
async function stuckWith(...versions: string[]) {
  const world = await startWorld({ env: { DISCORD_PUBLIC_CHANNEL_ID: undefined } });
  await world.seller.command("setup channels", { public: world.publicChannel.id });
  world.discord.fault = ({ path }) => (path.includes(world.publicChannel.id) ? "500" : undefined);
  for (const version of versions) await world.send.polymart("update", { version });
  await expect.poll(() => world.staffChannel.messages.length).toBe(versions.length);
  await expect.poll(async () => (await unsent(world, "pending"))[0]?.problem).toBeTruthy();
  return world;
}

test("overdue messages are given up together with one notice, and can be discarded in chat", async () => {
  const world = await stuckWith("2.1", "2.2", "2.3");
  world.pass(3 * DAY + 1000);
  await world.send.polymart("update", { version: "2.4" });
  const [first] = await unsent(world, "pending");
  await updateRows(world.services.db, "deliveries", { id: first.id }, { attempts: 50, due_at: 0 });
  world.services.signals.emit("outbox", first.destination);
  await expect.poll(() => unsent(world, "failed")).toHaveLength(3);
  world.discord.fault = undefined;
  await world.idle();
  const notices = world.staffChannel.messages.filter(({ text }) => text.includes("given up"));
  expect(notices).toMatchObject([{ text: expect.stringContaining("3 messages for") }]);

  expect((await world.server.addMember().pressId("doctor:drop")).text).toContain("for staff");
  const asked = await world.owner.press(notices[0], "Discard failed messages");
  expect(asked.text).toContain("Discard 3 messages?");
  expect((await world.owner.press(asked, "Discard them")).text).toContain("Discarded 3 messages");
  expect((await world.owner.command("doctor")).text).toContain("No message is stuck");
  expect(textsOf(world.publicChannel)).toEqual([expect.stringContaining("2.4 is out")]);
});

test("messages held up on a removed route can be discarded at once, and those of a live route are left", async () => {
  const world = await stuckWith("2.1", "2.2");
  expect((await world.owner.pressId("doctor:drop")).text).toContain("No failed message");
  const visitor = await signedIn(world);
  await visitor.submit(`/announcements/routes/${(await unsent(world, "pending"))[0].route_id}/remove`);
  const asked = await world.owner.press(await world.owner.command("doctor"), "Discard failed messages");
  expect((await world.owner.press(asked, "Discard them")).text).toContain("Discarded 2 messages");
  await world.idle();
});

test("the dashboard discards one message or all, only its own, and a failure after that is told again", async () => {
  const world = await startWorld();
  const notices = () => textsOf(world.staffChannel).filter((text) => text.includes("could not be posted"));
  async function fail(...versions: string[]) {
    for (const version of versions) await world.send.polymart("update", { version });
    await world.idle();
  }
  world.publicChannel.deny("Send Messages");
  await fail("2.1", "2.2", "2.3");
  const [visitor, neighbour] = [await signedIn(world), await signedIn(world, (await otherShop(world)).id)];
  const ref = (await visitor.get("/events/failed")).field("ref");
  expect((await neighbour.submit("/deliveries/discard-one", { ref })).words).toContain("discarded already");
  expect((await neighbour.submit("/deliveries/discard")).words).toContain("No failed message is waiting");
  expect((await visitor.submit("/deliveries/discard-one", { ref })).words).toContain("The message is discarded");
  expect((await visitor.submit("/deliveries/discard")).words).toContain("Discarded 2 messages");
  expect(notices()).toHaveLength(1);

  await fail("2.4");
  await visitor.submit("/deliveries/replay");
  await world.idle();
  expect(notices()).toHaveLength(3);
});

test("the warning for a route's deleted channel names a fix after which a replay works", async () => {
  const world = await startWorld();
  const [gone, fresh] = [world.server.addChannel(), world.server.addChannel()];
  await world.seller.command("announce add", { channel: gone.id });
  gone.delete();
  await world.send.polymart("update");
  await world.idle();
  const warning = world.staffChannel.messages.find(({ text }) => text.includes("could not be posted"));
  expect(warning?.text).toContain("edit the route");
  const edit = { platform: "discord", channel: fresh.id, event: "releases" };
  await (await signedIn(world)).submit(`/announcements/routes/${world.home.routes[0].id}`, edit);
  await world.owner.press(warning, "Replay failed messages");
  await expect.poll(() => textsOf(fresh)).toEqual([expect.stringContaining("2.0 is out")]);
});
