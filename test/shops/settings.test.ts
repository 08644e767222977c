import { writeFileSync } from "node:fs";
import { sql } from "kysely";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { MINUTE } from "../../src/base/clock.ts";
import { addShop, documentOf, emptyPlace, open } from "../storage/fixtures.ts";
import { DATABASES, noPostgres } from "../support/databases.ts";
import { testUnless } from "../support/skips.ts";
import { webhooksTo } from "../support/webhooks.ts";
import { startWorld } from "../support/world.ts";

const DAMAGE = [
  ["cut short", (text: string) => text.slice(0, 40), "not valid JSON"],
  ["empty", () => "", "not valid JSON"],
  ["misspelled", (text: string) => text.replace("roleRules", "roleRule"), "roleRule"],
  [
    "from a newer version",
    (text: string) => text.replace(/"formatVersion": \d+/, '"formatVersion": 99'),
    "newer Shopbell",
  ],
  ["sealed with another key", (text: string) => text.replace('"secrets": "', '"secrets": "AAAA'), "decrypted"],
] as const;

describe.each(DATABASES)("on %s", (kind, skip) => {
  const it = testUnless(skip);

  it("none of many simultaneous edits is lost, and every process sees them all", async () => {
    const env = await emptyPlace(kind);
    const first = await open(env);
    const processes = kind === "postgres" ? [first, await open(env)] : [first];
    const ids = Array.from({ length: 40 }, (_, index) => `polymart:${index}`);
    await Promise.all(
      ids.map((id, index) =>
        processes[index % processes.length]?.shops.edit("home", ({ products }) => products.push({ id, title: id })),
      ),
    );
    for (const { shops } of [...processes, await open(env)]) {
      const known = () => shops.get("home")?.products.map(({ id }) => id);
      await expect.poll(() => known()?.sort()).toEqual(ids.toSorted());
    }
  });

  it("an edit that fails halfway changes nothing", async () => {
    const { shops } = await open(await emptyPlace(kind));
    const edit = shops.edit("home", (settings) => {
      settings.staffChannelId = "1";
      throw new Error("Halfway");
    });
    await expect(edit).rejects.toThrow("Halfway");
    expect(shops.get("home")).toMatchObject({ staffChannelId: undefined });
  });

  it.each(DAMAGE)("settings that are %s are named and never overwritten", async (_, spoil, cause) => {
    const env = await emptyPlace(kind);
    const running = await open(env);
    const id = await addShop(running, "1");
    const document = documentOf(running, id);
    const spoiled = spoil((await document.read()) ?? "");
    await document.write(spoiled);
    for (const { shops } of [running, await open(env)]) {
      await expect(shops.edit(id, () => {})).rejects.toThrow(cause);
      expect(shops.entry(id)?.damage?.cause).toContain(document.location);
      expect(shops.all().map((shop) => shop.id)).toEqual(["home"]);
    }
    expect(await document.read()).toBe(spoiled);
  });

  it("a damaged shop keeps what was acknowledged, holds up no other, and resumes once mended", async () => {
    vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"], shouldAdvanceTime: true });
    onTestFinished(() => void vi.useRealTimers());
    const world = await startWorld({ database: kind, using: ["webhooks"] });
    const [healthy, damaged] = [await addShop(world.services, "1"), await addShop(world.services, "2")];
    const sendTo = (shop: string, user = 7) => webhooksTo(() => world.url, { shop }).polymart("purchase", { user });
    for (const id of ["home", damaged]) await documentOf(world.services, id).write("{");
    await world.restart();
    expect(world.logs.join()).toContain(documentOf(world.services, damaged).location);

    // Home's secret is in the environment. The other's cannot be read, so its sender is asked to try again.
    expect((await sendTo(damaged)).status).toBe(503);
    const answers = await Promise.all(Array.from({ length: 150 }, (_, nth) => sendTo("home", 100 + nth)));
    expect(new Set(answers.map(({ status }) => status))).toEqual(new Set([200]));
    await sendTo(healthy);
    const acted = () => world.services.db.selectFrom("events").select("shop_id").execute();
    await expect.poll(acted).toEqual([{ shop_id: healthy }]);
    expect(await documentOf(world.services, "home").read()).toBe("{");

    await documentOf(world.services, "home").write('{"formatVersion": 1}');
    vi.advanceTimersByTime(MINUTE);
    await expect.poll(() => world.lines.filter((line) => line.includes("New purchase")).length).toBe(150);
  });

  it.each(["damaged", "missing"])("%s settings take no role away, and a refund counts once mended", async (state) => {
    const world = await startWorld({ database: kind });
    const role = await world.sell("1");
    const [loyal, refunded] = [await world.buyer("7", "1"), await world.buyer("8", "1")];
    const whole = (await documentOf(world.services, "home").read()) ?? "";
    const document = documentOf(world.services, "home");
    await (state === "missing" ? document.remove() : document.write("{"));
    await world.restart();
    expect((await world.send.polymart("refund", { user: 8 })).status).toBe(200);
    expect((await world.seller.command("role sync")).text).toMatch(/settings/);
    expect([loyal.roleIds, refunded.roleIds]).toEqual([[role.id], [role.id]]);

    await documentOf(world.services, "home").write(whole);
    await world.restart();
    await expect.poll(() => [loyal.roleIds, refunded.roleIds]).toEqual([[role.id], []]);
  });
});

test.each(["utf8", "utf16le"] as const)("a file saved on Windows as %s reads the same", async (encoding) => {
  const env = await emptyPlace("sqlite");
  const services = await open(env);
  const id = await addShop(services, "1");
  await services.shops.edit(id, ({ products }) => products.push({ id: "polymart:1", title: "Café" }));
  const document = documentOf(services, id);
  writeFileSync(document.location, `\uFEFF${(await document.read())?.replaceAll("\n", "\r\n")}`, encoding);
  expect((await open(env)).shops.get(id)).toEqual(services.shops.get(id));
});

test("IDs that were pasted into the file with invisible characters are read without them", async () => {
  const env = await emptyPlace("sqlite");
  const game = { id: "patchkit:\u{1F468}\u200D\u{1F680}", title: "Astronaut" };
  const settingsWith = (mark: string) => ({
    staffChannelId: `${mark} 11`,
    supportRoleId: `12${mark}`,
    withholdingRoles: [`13${mark}`],
    products: [{ id: `polymart:1${mark}`, title: "Plugin" }, game],
    roleRules: [{ product: `polymart:${mark}1`, roleId: `14${mark}` }],
    routes: [{ id: "a", platform: "slack", channelId: `${mark}C15`, events: [] }],
  });
  const { location } = documentOf(await open(env), "home");
  writeFileSync(location, JSON.stringify({ formatVersion: 1, ...settingsWith("\u200B\u200E") }));
  expect((await open(env)).shops.get("home")).toMatchObject({ ...settingsWith(""), staffChannelId: "11" });
});

test("a file in an old code page is refused, but a title that arrived garbled is kept", async () => {
  const env = await emptyPlace("sqlite");
  const services = await open(env);
  await services.shops.edit("home", ({ products }) => products.push({ id: "polymart:1", title: "Café \uFFFD" }));
  expect(services.shops.get("home")?.products[0]?.title).toBe("Café \uFFFD");
  const document = documentOf(services, "home");
  writeFileSync(document.location, (await document.read()) ?? "", "latin1");
  expect((await open(env)).shops.entry("home")?.damage?.cause).toMatch(/line \d+ is not UTF-8/);
  const template = '{"formatVersion":1,"templates":{"product.update":"# Größeres Update für {{ product.title }}"}}';
  writeFileSync(document.location, template, "latin1");
  expect((await open(env)).shops.entry("home")?.damage?.cause).toContain("line 1 is not UTF-8");
});

testUnless(noPostgres)("news of an edit is not lost when the first try to read it fails", async () => {
  const world = await startWorld({ database: "postgres", using: [] });
  await expect.poll(() => world.logs.join()).toContain("now holds");
  const editor = await open(world.env);
  await editor.shops
    .register("home", async (db, document) => {
      await document.write('{"formatVersion": 1, "staffChannelId": "1"}');
      await sql`alter table shop_settings rename column document to away`.execute(db);
    })
    .catch(() => {});
  await expect.poll(() => world.logs.join()).toContain("Could not refresh shops");
  await sql`alter table shop_settings rename column away to document`.execute(editor.db);
  await expect.poll(() => world.home.staffChannelId).toBe("1");
});
