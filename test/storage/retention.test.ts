import { describe, expect } from "vitest";
import { CHORES } from "../../src/app/chores.ts";
import { DAY } from "../../src/base/clock.ts";
import { replayFailed } from "../../src/outbox/replay.ts";
import { DATABASES } from "../support/databases.ts";
import { buildsIn } from "../support/site.ts";
import { testUnless } from "../support/skips.ts";
import { webhooksTo } from "../support/webhooks.ts";
import { startWorld, type World } from "../support/world.ts";
import { addShop, documentOf, rowsOf } from "./fixtures.ts";

async function tidyAfter(world: World, days: number) {
  world.pass(days * DAY);
  await CHORES.tidy.run(world.services);
}

async function keptBodies({ services }: World) {
  const rows = await services.db.selectFrom("events").select(["event", "payload"]).orderBy("id").execute();
  return rows.map(({ event, payload }) => event !== null || payload !== null);
}

/** A second seller's server, with a shop that has had a sale. */
async function withGuest(database: string) {
  const world = await startWorld({ database });
  const server = world.discord.addServer();
  const id = await addShop(world.services, server.id);
  const send = webhooksTo(() => world.url, { shop: id });
  await Promise.all([send.polymart("purchase"), world.send.polymart("purchase")]);
  await world.idle();
  const removed = () => world.services.shops.get(id)?.removedAt !== undefined;
  return { world, server, id, send, removed };
}

describe.each(DATABASES)("on %s", (database, skip) => {
  const it = testUnless(skip);

  it("an event's body goes after 90 days, and a repeat of it still does nothing", async () => {
    const world = await startWorld({ database });
    const old = { version: "build1", nonce: "old" };
    await world.send.polymart("update", old);
    await world.idle();
    await tidyAfter(world, 89);
    await world.send.polymart("update", { version: "build2" });
    await world.idle();
    expect(await keptBodies(world)).toEqual([true, true]);
    await tidyAfter(world, 2);
    expect(await keptBodies(world)).toEqual([false, true]);
    const { db } = world.services;
    expect(await db.selectFrom("deliveries").select("event_id").distinct().execute()).toHaveLength(1);

    await world.restart();
    expect((await world.send.polymart("update", old)).status).toBe(200);
    await world.idle();
    expect(buildsIn(world.publicChannel)).toEqual(["build1", "build2"]);
  });

  it("a failed delivery keeps its event, and can be replayed at any age", async () => {
    const world = await startWorld({ database });
    world.publicChannel.deny("Send Messages");
    await world.send.polymart("update", { version: "build1" });
    await world.idle();
    await tidyAfter(world, 400);
    world.publicChannel.allow("Send Messages");
    expect(await replayFailed(world.services, world.home)).toBe(1);
    await world.idle();
    expect(buildsIn(world.publicChannel)).toEqual(["build1"]);
    await tidyAfter(world, 0);
    expect(await keptBodies(world)).toEqual([false]);
  });

  it("a buyer still gets the role for a purchase whose event was pruned", async () => {
    const world = await startWorld({ database, using: ["webhooks", "discord"] });
    const role = await world.sell("1");
    await world.send.polymart("purchase", { user: 7 });
    await world.idle();
    await tidyAfter(world, 91);
    expect(await keptBodies(world)).toEqual([false]);
    expect((await world.buyer("7")).roleIds).toEqual([role.id]);
  });

  it("a shop is deleted whole 30 days after its server removes the bot, and home never is", async () => {
    const { world, server, id, send, removed } = await withGuest(database);
    const stored = async () => Object.values(await rowsOf(world.services.db)).flat();
    world.server.kick();
    server.kick();
    await expect.poll(removed).toBe(true);
    await tidyAfter(world, 29);
    const before = await stored();
    expect(before.filter((row) => row.includes(id)).length).toBeGreaterThan(3);

    await tidyAfter(world, 2);
    expect(await stored()).toEqual(before.filter((row) => !row.includes(id)));
    expect(await documentOf(world.services, id).read()).toBeNull();
    expect((await send.polymart("purchase")).status).toBe(404);
    expect(world.home).toMatchObject({ removedAt: undefined, products: [{ id: "polymart:1" }] });
  });

  it("a new invitation cancels the grace period, and the next removal starts it afresh", async () => {
    const { world, server, id, removed } = await withGuest(database);
    server.kick();
    await expect.poll(removed).toBe(true);
    await tidyAfter(world, 29);
    server.invite();
    await expect.poll(removed).toBe(false);
    server.kick();
    await expect.poll(removed).toBe(true);
    await tidyAfter(world, 29);
    expect(world.services.shops.get(id)).toBeDefined();
  });

  it("a removal or an invitation while the bot was stopped counts at its next start", async () => {
    const { world, server, removed } = await withGuest(database);
    await world.stop();
    server.kick();
    await world.restart();
    await expect.poll(removed).toBe(true);
    await world.stop();
    server.invite();
    await world.restart();
    await expect.poll(removed).toBe(false);
  });

  it("an outage is no removal, and nothing is deleted unless Discord confirms the removal", async () => {
    const { world, server, id, removed } = await withGuest(database);
    const leaver = world.discord.addServer();
    const leaverId = await addShop(world.services, leaver.id);
    server.setUnavailable(true);
    leaver.kick();
    await expect.poll(() => world.services.shops.get(leaverId)?.removedAt).toBeDefined();
    expect(removed()).toBe(false);

    world.discord.fault = () => "500";
    await tidyAfter(world, 31);
    expect(world.services.shops.all()).toHaveLength(3);
    world.discord.fault = undefined;
    await tidyAfter(world, 0);
    expect(world.services.shops.all().map((shop) => shop.id)).toEqual(["home", id]);
  });
});
