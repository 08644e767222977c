import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { markDownload } from "../../src/leaks/receiver.ts";
import { openBackup } from "../../src/storage/backup/read.ts";
import { createSignInLink } from "../../src/web/sign-ins.ts";
import { addShop, contentsOf, type Env, emptyPlace, open, rowsOf } from "../storage/fixtures.ts";
import { DATABASES, noPostgres } from "../support/databases.ts";
import { shopbell } from "../support/process.ts";
import { buildsIn } from "../support/site.ts";
import { testUnless } from "../support/skips.ts";
import { webhooksTo } from "../support/webhooks.ts";
import { startWorld, type World } from "../support/world.ts";
import { signedIn, visitorOf } from "../web/dashboard/visitor.ts";

const LICENSE = "LICENSE-0123-4567-89AB";
const DOWNLOAD = { userId: "9001", productId: "1", nonce: "1234", license: "LICENSE-OF-A-LEAKER" };

const run = (world: World, args: string[], env: Env = {}) =>
  shopbell(args, { cwd: world.folder, env: { ...world.env, ...env } });
const refusal = (words: string) => ({ code: 1, stderr: expect.stringContaining(words) });
const elsewhere = async (kind: string) => {
  const { DATA_DIR, DATABASE_URL, SECRET_KEY } = await emptyPlace(kind);
  return { DATA_DIR, DATABASE_URL, SECRET_KEY };
};

describe.each([
  ["sqlite", "sqlite"],
  ["sqlite", "postgres"],
  ["postgres", "sqlite"],
  ["postgres", "postgres"],
])("from %s to %s", (from, to) => {
  testUnless([from, to].includes("postgres") && noPostgres)("everything comes back and still works", async () => {
    const world = await startWorld({ database: from });
    const role = await world.sell("1");
    const [buyer, claimer] = [await world.buyer("7", "1"), world.server.addMember()];
    world.polymart.addLicense("1", LICENSE);
    await claimer.command("verify", { key: LICENSE });
    const mark = await markDownload(world.services, world.home, DOWNLOAD);
    const guest = await addShop(world.services, world.discord.addServer().id);
    const release = { version: "build1", nonce: "once", changelog: "Größe 🔔 'a' \\ \u2028 \u2029 \r\n" };
    await world.send.polymart("update", release);
    await world.idle();
    const [rows, shops] = [await rowsOf(world.services.db), world.services.shops.all()];
    expect(await run(world, ["backup", "all.backup"])).toMatchObject({ code: 0, stderr: "" });
    await world.stop();

    const place = await elsewhere(to);
    // A key from the environment has to come along. A generated one is in the backup.
    place.SECRET_KEY ??= world.env.SECRET_KEY;
    expect(await run(world, ["restore", "all.backup"], place)).toMatchObject({ code: 0, stderr: "" });
    await world.restart(place);
    expect(await rowsOf(world.services.db)).toEqual(rows);
    expect(new Set(world.services.shops.all())).toEqual(new Set(shops));

    expect((await webhooksTo(() => world.url, { shop: guest }).polymart("purchase")).status).toBe(200);
    const stranger = world.server.addMember();
    await stranger.command("verify", { key: LICENSE });
    expect([stranger.roleIds, claimer.roleIds]).toEqual([[], [role.id]]);
    expect(await markDownload(world.services, world.home, DOWNLOAD)).toBe(mark);
    expect((await world.seller.command("trace", { value: DOWNLOAD.license })).text).toContain(DOWNLOAD.userId);

    for (const details of [release, { version: "build2" }]) await world.send.polymart("update", details);
    await world.send.polymart("refund", { user: 7 });
    await expect.poll(() => buyer.roleIds).toEqual([]);
    await world.idle();
    expect(buildsIn(world.publicChannel)).toEqual(["build1", "build2"]);
    expect(world.logs.filter((line) => JSON.parse(line).level >= 50)).toEqual([]);
  });
});

describe.each(DATABASES)("on %s", { timeout: 120_000 }, (database, skip) => {
  const it = testUnless(skip);

  it("a backup in a flood of webhooks refuses none of them, and holds one moment's state", async () => {
    const world = await startWorld({ database, using: ["webhooks"] });
    const statuses: number[] = [];
    let flooding = true;
    const flood = Array.from({ length: 4 }, async (_, sender) => {
      for (let count = 0; flooding; count++)
        statuses.push((await world.send.polymart("purchase", { user: count * 4 + sender + 1 })).status);
    });
    await expect.poll(() => statuses.length).toBeGreaterThan(250);
    const earlier = statuses.length;
    const backup = await run(world, ["backup", "."]);
    flooding = false;
    await Promise.all(flood);
    expect(backup).toMatchObject({ code: 0, stderr: "" });
    expect(statuses.length).toBeGreaterThan(earlier);
    expect(new Set(statuses)).toEqual(new Set([200]));

    const name = readdirSync(world.folder).find((file) => /^shopbell-.*\.backup$/.test(file)) ?? "";
    if (process.platform !== "win32") expect(statSync(join(world.folder, name)).mode & 0o077).toBe(0);
    const place = await elsewhere(database);
    expect((await run(world, ["restore", name], place)).code).toBe(0);
    const {
      inbox = [],
      events = [],
      purchases,
      deliveries,
    } = await rowsOf((await open({ ...world.env, ...place })).db);
    expect(inbox.length + events.length).toBeGreaterThanOrEqual(earlier);
    expect([purchases?.length, deliveries?.length]).toEqual([events.length, events.length]);
  });

  it("a message that was waiting at the backup, and posted since, is not posted again", async () => {
    const world = await startWorld({ database });
    world.discord.fault = ({ method }) => (method === "POST" ? "429" : undefined);
    await world.send.polymart("update", { version: "build1" });
    await expect.poll(() => world.lines.length).toBe(1);
    await run(world, ["backup", "waiting.backup"]);
    world.discord.fault = undefined;
    await world.idle();
    await world.stop();
    expect((await run(world, ["restore", "waiting.backup", "--replace"])).code).toBe(0);
    world.discord.nonceWindowMs = 0;
    world.pass(5 * 60_000);
    await world.restart();
    await world.idle();
    expect(buildsIn(world.publicChannel)).toEqual(["build1"]);
  });

  it("a restore that is refused says why and changes nothing, and --replace leaves nothing newer", async () => {
    const world = await startWorld({ database, using: ["webhooks"], env: { SECRET_KEY: "the-key-of-this-test" } });
    await world.send.polymart("purchase");
    await world.idle();
    const rows = await rowsOf(world.services.db);
    await run(world, ["backup", "good"]);
    const later = await addShop(world.services, "1");
    expect(await run(world, ["restore", "good", "--replace"])).toMatchObject(refusal("running"));
    await world.stop();

    const good = readFileSync(join(world.folder, "good"));
    const text = gunzipSync(good).toString();
    const files = {
      truncated: [good.subarray(0, -30), "not a whole Shopbell backup"],
      endless: [gzipSync(text.replace(/.*\n$/, "")), "not a whole Shopbell backup"],
      newer: [gzipSync(text.replace('"ledgerFormat":', "$&9")), "newer Shopbell"],
    } as const;
    const before = await contentsOf(world.env);
    for (const [name, [bytes, words]] of Object.entries(files)) {
      writeFileSync(join(world.folder, name), bytes);
      expect(await run(world, ["restore", name, "--replace"]), name).toMatchObject(refusal(words));
    }
    expect(await run(world, ["restore", "good"])).toMatchObject(refusal("--replace"));
    const wrongKey = { SECRET_KEY: "some-other-secret-key" };
    expect(await run(world, ["restore", "good", "--replace"], wrongKey)).toMatchObject(refusal("SECRET_KEY"));
    expect(await contentsOf(world.env)).toEqual(before);

    expect((await run(world, ["restore", "good", "--replace"])).code).toBe(0);
    expect(JSON.stringify(await contentsOf(world.env))).not.toContain(`${later}.json`);
    expect(await rowsOf((await open(world.env)).db)).toEqual(rows);
  });
});

testUnless(noPostgres)("the way to PostgreSQL and back works in one folder, and ends every sign-in", async () => {
  const world = await startWorld({ database: "sqlite", using: ["webhooks"] });
  const [visitor, link] = [await signedIn(world), await createSignInLink(world.services, "home", "operator")];
  const { DATABASE_URL, SECRET_KEY } = await elsewhere("postgres");
  await world.send.polymart("purchase", { user: 7 });
  await world.idle();
  await run(world, ["backup", "there"]);
  await world.stop();
  const { stdout } = await run(world, ["restore", "there"], { DATABASE_URL, SECRET_KEY });
  expect(stdout).toMatch(/forgotten the links.* after this backup.*\/role audit/s);
  await world.restart({ DATABASE_URL, SECRET_KEY });
  expect((await visitor.get("/events")).status).toBe(401);
  expect(await visitorOf(world).land(link)).toBe("");

  await world.send.polymart("purchase", { user: 8 });
  await world.idle();
  await run(world, ["backup", "back"]);
  await world.stop();
  expect(await run(world, ["restore", "back"], { DATABASE_URL: undefined })).toMatchObject(refusal("--replace"));
  expect((await run(world, ["restore", "back", "--replace"], { DATABASE_URL: undefined })).code).toBe(0);
  await world.restart({ DATABASE_URL: undefined });
  expect((await rowsOf(world.services.db)).purchases).toHaveLength(2);
});

test("a backup never replaces a file, and a wrong path or data directory is named", async () => {
  const world = await startWorld({ using: [] });
  writeFileSync(join(world.folder, "taken"), "Mine");
  expect(await run(world, ["backup", "taken"])).toMatchObject(refusal("exists already"));
  expect(readFileSync(join(world.folder, "taken"), "utf8")).toBe("Mine");
  await expect(openBackup(join(world.folder, "taken"))).rejects.toThrow("not a whole Shopbell backup");
  writeFileSync(join(world.folder, "newer"), gzipSync('{"shopbellBackup": 2, "ledgerFormat": 1}\n'));
  await expect(openBackup(join(world.folder, "newer"))).rejects.toThrow("newer Shopbell");
  expect((await run(world, ["backup", "my/backups/"])).code).toBe(0);
  expect(readdirSync(join(world.folder, "my/backups"))).toEqual([expect.stringMatching(/^shopbell-.*\.backup$/)]);
  expect(await run(world, ["backup", "no/such/folder"])).toMatchObject(refusal("No backup was made"));
  const astray = { DATA_DIR: "astray", DATABASE_URL: undefined };
  expect(await run(world, ["backup", "new"], astray)).toMatchObject(refusal("no Shopbell data"));
  expect(await run(world, ["restore", "missing"], astray)).toMatchObject(refusal("There is no file missing"));
  expect(existsSync(join(world.folder, "astray"))).toBe(false);
});
