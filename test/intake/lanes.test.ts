import { sql } from "kysely";
import { expect, test } from "vitest";
import { MINUTE } from "../../src/base/clock.ts";
import { addShop } from "../storage/fixtures.ts";
import { webhooksTo } from "../support/webhooks.ts";
import { startWorld, textsOf, type World } from "../support/world.ts";

/** Makes the database refuse some new rows with an ordinary error. Returns the way to end that. */
async function refuse({ services: { db, database } }: World, table: string, when: string) {
  const head = `create trigger refuse before insert on ${table} for each row when (${when})`;
  if (database.kind === "sqlite") await sql.raw(`${head} begin select raise(abort, 'No'); end`).execute(db);
  else {
    await sql`create function refuse() returns trigger as 'begin raise ''No''; end' language plpgsql`.execute(db);
    await sql.raw(`${head} execute function refuse()`).execute(db);
  }
  return () => sql.raw(`drop trigger refuse${database.kind === "sqlite" ? "" : ` on ${table}`}`).execute(db);
}

const inboxOf = ({ services }: World) => services.db.selectFrom("inbox").select(["shop_id", "attempts"]).execute();

/** Passes the waits between attempts. */
const hurry = (world: World) =>
  expect.poll(() => {
    world.pass(2000);
    for (const { id } of world.services.shops.all()) world.services.signals.emit("inbox", id);
    return inboxOf(world);
  });

test("a shop whose events keep failing holds up no other shop's refund", async () => {
  const world = await startWorld();
  await world.sell("1");
  const buyer = await world.buyer("7", "1");
  const guest = await addShop(world.services, world.discord.addServer().id);
  await refuse(world, "events", `new.shop_id = '${guest}'`);
  const send = webhooksTo(() => world.url, { shop: guest });
  await Promise.all(Array.from({ length: 120 }, (_, user) => send.polymart("purchase", { user: user + 1 })));
  await world.send.polymart("refund");
  await expect.poll(() => buyer.roleIds).toEqual([]);
  expect(await inboxOf(world)).toHaveLength(120);
});

test("a shop's backlog does not come before another shop's refund", async () => {
  const world = await startWorld({ using: ["webhooks"] });
  const { db, signals } = world.services;
  const guest = await addShop(world.services, "1");
  await world.send.polymart("purchase");
  await world.idle();
  const { event } = await db.selectFrom("events").select("event").executeTakeFirstOrThrow();
  const copy = (key: number) => JSON.stringify({ ...JSON.parse(event ?? ""), key: String(key) });
  const rows = Array.from({ length: 501 }, (_, key) => ({
    shop_id: key < 500 ? guest : "home",
    received_at: Date.now(),
    event: copy(key),
    payload: "{}",
  }));
  await db.insertInto("inbox").values(rows).execute();
  for (const id of [guest, "home"]) signals.emit("inbox", id);
  await world.idle();
  const order = await db.selectFrom("events").select("key").orderBy("id").execute();
  expect(order).toHaveLength(502);
  expect(order.findIndex(({ key }) => key === "500")).toBeLessThan(250);
});

test("a refund whose announcement keeps failing is set aside, and still takes the role", async () => {
  const world = await startWorld();
  await world.sell("1");
  const buyer = await world.buyer("7", "1");
  await refuse(world, "deliveries", "new.event_id is not null");
  await world.send.polymart("refund");
  await hurry(world).toEqual([]);
  await world.idle();
  expect(buyer.roleIds).toEqual([]);
  expect(textsOf(world.staffChannel).filter((text) => text.includes("could not be acted on"))).toHaveLength(1);
  expect(world.logs.filter((line) => line.includes("will be tried again"))).toHaveLength(4);
});

test("an event that cannot even be set aside is passed over, shown by the doctor, and tried after a restart", async () => {
  const world = await startWorld();
  await world.sell("1");
  const [first, second] = [await world.buyer("7", "1"), await world.buyer("8", "1")];
  const mend = await refuse(world, "events", "new.account = 'polymart:7'");
  for (const user of [7, 8]) await world.send.polymart("refund", { user });
  await hurry(world).toEqual([{ shop_id: "home", attempts: -1 }]);
  await expect.poll(() => second.roleIds).toEqual([]);
  await expect.poll(() => textsOf(world.staffChannel).join()).toContain("tried again when the bot restarts");
  world.pass(10 * MINUTE);
  expect((await world.seller.command("doctor")).text).toMatch(/❌ 1 event is waiting in the inbox.* 1\d minutes ago/);

  await mend();
  await world.restart();
  await expect.poll(() => first.roleIds).toEqual([]);
  expect((await world.seller.command("doctor")).text).not.toContain("waiting in the inbox");
});
