import { sql } from "kysely";
import { describe, expect, test } from "vitest";
import { CHORES } from "../../../src/app/chores.ts";
import { DAY } from "../../../src/base/clock.ts";
import { findByName, rememberNames } from "../../../src/customers/directory/names.ts";
import { eraseRecords } from "../../../src/customers/erasure.ts";
import { inShop } from "../../../src/shops/transaction.ts";
import { countsOfTheDirectory } from "../../../src/storage/migrations/0013-directory-counts.ts";
import { findRows } from "../../../src/storage/rows.ts";
import { DATABASES } from "../../support/databases.ts";
import { testUnless } from "../../support/skips.ts";
import { seconds } from "../../support/webhooks.ts";
import { startWorld, type World } from "../../support/world.ts";
import { signedIn } from "./visitor.ts";

const daysAgo = (days: number) => seconds() - (days * DAY) / 1000;

/** What was kept in step, change by change, must be what a fresh start gives. */
async function expectInStep({ services, idle }: World) {
  await idle();
  const rows = () => services.db.selectFrom("directory").selectAll().orderBy("person").orderBy("product").execute();
  const kept = await rows();
  const counts = await findRows(services.db, "directory_counts", {});
  const groups = kept.map(({ product, since, states }) => [product, Math.trunc(since / DAY), states].join());
  expect(
    counts.flatMap(({ product, day, states, count }) => Array(count).fill([product, day, states].join())).sort(),
  ).toEqual(groups.sort());
  // An upgrade adds up a directory that was there before its totals.
  await services.db.schema.dropTable("directory_counts").execute();
  for (const statement of countsOfTheDirectory()) await sql.raw(statement).execute(services.db);
  const migrated = await findRows(services.db, "directory_counts", {});
  expect(new Set(migrated)).toEqual(new Set(counts.filter(({ count }) => count > 0)));
  for (const table of ["directory", "directory_counts"] as const) await services.db.deleteFrom(table).execute();
  await services.db.deleteFrom("shop_state").where("name", "=", "directory").execute();
  await CHORES.directory.run(services);
  expect(kept).toEqual(await rows());
  return kept;
}

describe.for(DATABASES)("on %s", ([database, skip]) => {
  testUnless(skip)("a whole name, and then one that begins so, is found in a crowd of names that hold it", async () => {
    const { services, home } = await startWorld({ database, using: [] });
    const crowd = (start) => Array.from({ length: 400 }, (_, n) => ({ id: `${start}${n}`, name: `${start}${n}` }));
    const people = [...crowd("amax"), ...crowd("max_"), { id: "1", name: "Zed", handle: "max" }];
    await inShop(services, home, (tx) => rememberNames(tx, "member", people));
    const [first, second] = await findByName(services.db, "home", "Max", 5);
    expect(first).toEqual({ side: "member", id: "1", whole: true });
    expect(second).toMatchObject({ id: expect.stringMatching(/^max_/), whole: false });
  });

  testUnless(skip)("one list sorts, filters and counts people, and follows every change", async () => {
    const world = await startWorld({ database });
    await world.sell("1", "Quests");
    await world.sell("2", "Shops");
    const visitor = await signedIn(world);
    const sales = [
      [1, "Zoe", "1", 50],
      [2, "émile", "1", 40],
      [3, "bob", "2", 20],
      [3, "bob", "1", 10],
      [4, "Dora", "2", 5],
    ] as const;
    for (const [user, name, product, days] of sales) {
      world.polymart.addUser(String(user), name);
      world.polymart.purchase(String(user), product, { time: daysAgo(days) * 1000 });
      await world.send.polymart("purchase", {
        user,
        product,
        title: product === "1" ? "Quests" : "Shops",
        time: daysAgo(days),
      });
    }
    await world.send.polymart("refund", { user: 4, product: "2", title: "Shops" });
    await world.send.polymart("update", { title: "Quests" });
    const [bob, gus, heir] = ["Bobby", "Gus", "Heir"].map((name) => world.server.addMember({ nick: name }));
    await world.link(bob, "3");
    await world.seller.command("customer grant", { member: gus.id, product: "2", reason: "a prize" });
    await world.seller.command("customer revoke", { member: bob.id, product: "2" });
    await expectInStep(world);

    const names = async (query: string) => {
      const page = await visitor.get(`/customers?${query}`);
      const found = page.all("a").filter(({ attribs }) => attribs.class === "lead");
      expect(page.textOf("h2")[0], query).toMatch(new RegExp(`^${found.length} customer`));
      return found.map(({ children }) => children[0].data).join(" ");
    };
    const expected = {
      "": "Gus Dora Bobby émile Zoe",
      "sort=oldest": "Zoe émile Bobby Dora Gus",
      "sort=name": "Bobby Dora émile Gus Zoe",
      "sort=name-reversed&state=active": "Zoe Gus émile Bobby",
      "state=linked": "Gus Bobby",
      "state=unlinked": "émile Zoe",
      "state=refunded": "Dora",
      "state=granted": "Gus",
      "product=polymart:2&state=revoked": "Bobby",
      "product=polymart:1&state=revoked": "",
      "product=polymart:2&state=active": "Gus",
      "sort=constructor&state=__proto__&product=x&after=nobody": "Gus Dora Bobby émile Zoe",
    };
    for (const [query, people] of Object.entries(expected)) expect(await names(query), query).toBe(people);
    expect((await visitor.get("/customers")).words).toMatch(
      /Bobby bob on Polymart Quests ?Shops revoked @Quests owner/,
    );

    const { words, textOf } = await visitor.get("/");
    expect(words).toMatch(/Sales 3 \+50% Previous period: 2/);
    expect(words).toMatch(/Refund rate 33.3% \+33.3 points Previous period: 0%/);
    expect(words).toMatch(/Buyers who linked 50% \+50 points Previous period: 0% 1 of 2 new buyers/);
    expect(textOf("title").at(-1)).toContain("Released: Quests");
    expect((await visitor.get("/?days=all")).words).not.toContain("Previous period");

    await world.seller.command("customer transfer", { from: bob.id, to: heir.id });
    await expectInStep(world);
    await world.seller.command("customer unlink", { member: heir.id });
    await expectInStep(world);
    expect(await names("state=revoked")).toBe("bob");
    await world.seller.command("customer restore", { user: "3" });
    await world.link(heir, "1");
    await expectInStep(world);
    await inShop(world.services, world.home, (tx) => eraseRecords(tx, heir.id));
    expect(JSON.stringify(await expectInStep(world))).not.toMatch(new RegExp(`${heir.id}|polymart:1","product|zoe`));
    await world.services.shops.edit("home", ({ products }) => products.pop());
    expect(await names("sort=name")).toBe("bob émile");
  });
});

test("after an upgrade the list says that it is incomplete, until the chore has been through everybody", async () => {
  const world = await startWorld();
  await world.sell();
  const { db } = world.services;
  const bought = { shop_id: "home", product: "polymart:1", purchased_at: 1e12 };
  const purchases = Array.from({ length: 700 }, (_, nth) => ({ ...bought, account: `polymart:${nth + 1}` }));
  await db.insertInto("purchases").values(purchases).execute();
  const visitor = await signedIn(world);
  expect((await visitor.get("/customers")).words).toContain("being brought up to date");
  await CHORES.directory.run(world.services);
  await expect.poll(async () => (await visitor.get("/customers")).words).toContain("700 customers");
  expect((await visitor.get("/customers")).words).not.toContain("being brought up to date");
});
