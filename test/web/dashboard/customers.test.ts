import { describe, expect, test } from "vitest";
import { DATABASES } from "../../support/databases.ts";
import { testUnless } from "../../support/skips.ts";
import { seconds } from "../../support/webhooks.ts";
import { startWorld, type World } from "../../support/world.ts";
import { download, signedIn, WITH_PLACEHOLDERS } from "./visitor.ts";

const KEY = "ABCD-EFGH-IJKL-MNOP";

async function addBuyers(world: World, amount: number) {
  const ids = Array.from({ length: amount }, (_, nth) => String(1000 + nth));
  const purchases = ids.map((id) => ({
    shop_id: "home",
    account: `polymart:${id}`,
    product: "polymart:1",
    purchased_at: 1e12,
  }));
  await world.services.db.insertInto("purchases").values(purchases).execute();
  return ids;
}

describe.for(DATABASES)("on %s", ([database, skip]) => {
  testUnless(skip)("customers are found by member, Polymart user, name or key, and a key is never shown", async () => {
    const world = await startWorld({ database, env: WITH_PLACEHOLDERS });
    await world.sell();
    const linked = await world.buyer("7", "1");
    await world.buyer("77", "1");
    await world.send.polymart("purchase", { user: 8 });
    await download(world, "8", "ONLY-DOWNLOADED-KEY");
    world.polymart.addLicense("1", KEY);
    const holder = world.server.addMember();
    await holder.command("verify", { key: KEY });
    await world.idle();
    const visitor = await signedIn(world);
    const found = async (search: string) => (await visitor.post("/customers", { search })).headers.get("location");

    for (const search of [linked.id, `<@${linked.id}>`, "https://voxel.shop/user/7"])
      expect(await found(search), search).toBe(`/customers/member/${linked.id}`);
    for (const search of ["8", "only-downloaded-key"]) expect(await found(search)).toBe("/customers/user/8");
    expect(await found(` "${KEY.toLowerCase()}" `)).toBe(`/customers/member/${holder.id}`);
    expect((await visitor.post("/customers", { search: "BUYER7" })).words).toMatch(/2 matches.*buyer7.*buyer77/);
    for (const search of ["%", "buyer_", "\0", "'", "A-KEY-NOBODY-HAS", "x".repeat(100_000)]) {
      const page = await visitor.post("/customers", { search });
      expect(page.words).toContain("Nobody matches");
      expect(page.text).not.toContain("NOBODY-HAS");
    }
    const pages = [await visitor.submit("/customers", { search: KEY }), await visitor.get("/customers.csv")];
    for (const { text } of pages) expect(text).toContain("…MNOP");
    expect(JSON.stringify([pages.map((page) => page.text), world.logs])).not.toContain("IJKL");
  });

  testUnless(skip)("the list pages through every buyer once, linked or not", async () => {
    const world = await startWorld({ database });
    await world.sell();
    const ids = await addBuyers(world, 60);
    const member = await world.buyer("1030", "1");
    const visitor = await signedIn(world);
    const listed = ({ hrefs }: { hrefs: string[] }) =>
      hrefs.flatMap((href) => /^\/customers\/\w+\/(\d+)/.exec(href)?.[1] ?? []);
    const pages = [await visitor.get("/customers")];
    for (let next = pages[0].link("next"); next; next = pages.at(-1)?.link("next")) pages.push(await visitor.get(next));
    expect(pages.flatMap(listed)).toEqual([member.id, ...ids.filter((id) => id !== "1030").reverse()]);
    expect(pages[0].textOf("h2")).toEqual(["60 customers"]);
    expect(listed(await visitor.get(pages[2].link("prev") ?? ""))).toEqual(listed(pages[1]));
    expect(listed(await visitor.get("/customers?list=member"))).toEqual([member.id]);
  });

  testUnless(skip)("the export has each holding once, and no cell that could run as a formula", async () => {
    const world = await startWorld({ database });
    await world.sell("1", "=1+1");
    await addBuyers(world, 250);
    const member = await world.buyer("1100", "1");
    await world.seller.command("customer grant", { member: member.id, product: "1", reason: '-a;+b, "c"\n=d' });
    const time = seconds();
    await world.send.polymart("refund", { user: 1249, title: "=1+1", time });
    await world.idle();
    await world.services.db.updateTable("names").set({ name: " \t@name" }).execute();
    const { text, headers } = await (await signedIn(world)).get("/customers.csv");
    expect(headers.get("content-type")).toBe("text/csv; charset=utf-8");
    expect(headers.get("content-disposition")).toMatch(/^attachment; filename="?customers-/);
    const lines = text.trimEnd().split("\r\n");
    expect(new Set(lines).size).toBe(lines.length);
    expect(lines).toHaveLength(1 + 250 + 1);
    expect(lines[2]).toBe(`${member.id},1100,'@name,polymart:1,'=1+1,grant,owned,,,,"'-a;'+b, ""c"" =d",'@name,,`);
    const refundedAt = new Date(time * 1000).toISOString();
    expect(lines.at(-1)).toBe(`,1249,,polymart:1,'=1+1,purchase,refunded,,2001-09-09T01:46:40.000Z,${refundedAt},,,,`);
  });
});

test("a customer's page shows purchases, roles and history, and why Discord disagrees", async () => {
  const world = await startWorld();
  await world.sell("1", "Quests");
  const member = await world.buyer("7", "1");
  await world.idle();
  const visitor = await signedIn(world);
  const { words } = await visitor.get("/customers/user/7?check=1");
  for (const shown of ["buyer7", "Bought on Polymart", "was linked to", "got @Quests owner", "Has @Quests owner"])
    expect(words).toContain(shown);

  world.server.setBotCanManageRoles(false);
  member.leave();
  expect((await visitor.get("/customers/user/7?check=1")).words).toContain("They are not in the server");
  member.rejoin();
  world.pass(5000);
  expect((await visitor.get("/customers/user/7?check=1")).words).toContain("earns it. The bot lacks the Manage Roles");
});
