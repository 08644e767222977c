import { describe, expect } from "vitest";
import { DATABASES } from "../../support/databases.ts";
import { testUnless } from "../../support/skips.ts";
import { polymartBody, request, signed } from "../../support/webhooks.ts";
import { startWorld } from "../../support/world.ts";
import { download, otherShop, signedIn, WITH_PLACEHOLDERS } from "./visitor.ts";

const LICENSE = "HOME-LICENSE-0123456789";

async function twoShops(database: string) {
  const world = await startWorld({ database, env: WITH_PLACEHOLDERS });
  const role = await world.sell("1", "HomeProduct");
  const member = await world.buyer("7654321", "1");
  const mark = await download(world, "7654321", LICENSE);
  await world.seller.command("announce add", { channel: world.publicChannel.id, event: "all" });
  await world.send.polymart("purchase", { user: 7654321, title: "HomeProduct" });
  await request(`${world.url}/webhooks/polymart/home`, signed(polymartBody("ping"), "wrong"));
  await world.idle();
  const { db } = world.services;
  await db.updateTable("deliveries").set({ state: "failed" }).where("event_id", "is not", null).execute();
  const other = await otherShop(world);
  return { world, role, member, mark, other, home: await signedIn(world), visitor: await signedIn(world, other.id) };
}

describe.for(DATABASES)("on %s", ([database, skip]) => {
  testUnless(skip)("no page shows another shop's records, whatever IDs it is given", async () => {
    const { world, member, mark, home, visitor } = await twoShops(database);
    const own = [
      "/events/1",
      `/announcements/routes/${world.home.routes[0].id}`,
      "/announcements/routes/public",
      "/customers/user/7654321",
      `/customers/member/${member.id}?check=1`,
    ];
    for (const path of own)
      expect([(await home.get(path)).status, (await visitor.get(path)).status], path).toEqual([200, 404]);

    const telling = new RegExp(`HomeProduct|buyer7654321|User 7654321|${member.id}|bad signature|Event 1\\b|#releases`);
    const lists = [
      "/",
      "/?product=polymart:1&check=1",
      "/events?user=7654321",
      "/events?product=polymart:1&before=0",
      "/events/failed",
      "/events/refused",
      "/announcements",
      "/announcements/routes/new",
      "/customers?list=user",
      "/customers?list=member",
      "/customers.csv",
    ];
    for (const path of lists) {
      await expect.poll(async () => (await home.get(path)).words, { message: path }).toMatch(telling);
      expect((await visitor.get(path)).words, path).not.toMatch(telling);
    }
    for (const search of ["7654321", member.id, "buyer765", LICENSE]) {
      expect((await home.submit("/customers", { search })).words).toMatch(telling);
      expect((await visitor.submit("/customers", { search })).words).toContain("Nobody matches");
    }
    expect((await home.upload(mark)).words).toContain("Traced to a buyer");
    expect((await visitor.upload(mark)).words).toContain("Nobody is named");
    expect((await visitor.post("/trace", { value: mark })).words).toContain("Nobody is named");
  });

  testUnless(skip)("no form changes another shop, whatever IDs it is given", async () => {
    const { world, role, member, other, visitor } = await twoShops(database);
    const { db } = world.services;
    const rowsOf = (table: "deliveries" | "revocations" | "audit") =>
      db.selectFrom(table).selectAll().where("shop_id", "=", "home").execute();
    const state = async () =>
      structuredClone([world.home, await rowsOf("deliveries"), await rowsOf("revocations"), await rowsOf("audit")]);
    const before = await state();

    for (const { id } of await db.selectFrom("deliveries").select("id").execute())
      expect((await visitor.submit(`/deliveries/${id}/replay`)).words).toContain("no longer kept");
    expect((await visitor.submit("/deliveries/replay")).words).toContain("No failed message is waiting");
    const route = { platform: "discord", event: "all", channel: other.channel.id };
    for (const id of [world.home.routes[0].id, "public", "staff", "terminal"]) {
      expect((await visitor.submit(`/announcements/routes/${id}`, route)).words).toContain("was removed");
      for (const action of ["remove", "test"])
        expect((await visitor.submit(`/announcements/routes/${id}/${action}`)).words).toContain("no such route");
    }
    const foreign = [{ channel: world.publicChannel.id }, { ping: role.id }, { product: "polymart:1" }];
    for (const fields of [...foreign, { platform: "slack", channel: "C0123456789" }])
      expect((await visitor.submit("/announcements/routes/new", { ...route, ...fields })).status).toBe(422);
    await visitor.submit("/announcements/templates/ping", { template: "Theirs", intent: "test" });
    await visitor.submit("/trace/revoke", { user: "7654321", product: "polymart:1" });

    await world.idle();
    expect(await state()).toEqual(before);
    expect(member.roleIds).toEqual([role.id]);
  });
});
