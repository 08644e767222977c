import { readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readMeta, writeMeta } from "../../src/storage/meta.ts";
import { LEDGER_FORMAT } from "../../src/storage/migrate.ts";
import { DATABASES } from "../support/databases.ts";
import { LACKS } from "../support/lacks.ts";
import { shopbell } from "../support/process.ts";
import { testUnless } from "../support/skips.ts";
import { startWorld } from "../support/world.ts";
import { contentsOf, emptyPlace, open, rowsOf } from "./fixtures.ts";

describe.each(DATABASES)("on %s", (kind, skip) => {
  const it = testUnless(skip);

  it("empty storage gets every table and the home shop, and opening it again changes nothing", async () => {
    const env = await emptyPlace(kind);
    const first = await open(env);
    expect(await readMeta(first.db, "format_version")).toBe(String(LEDGER_FORMAT));
    expect(Object.values(await rowsOf(first.db)).flat()).toEqual(['{"id":"home","server_id":null,"removed_at":null}']);
    await first.close();
    const before = await contentsOf(env);
    await (await open(env)).close();
    expect(await contentsOf(env)).toEqual(before);
  });

  it("processes that start together on empty storage migrate it once and agree on the key", async () => {
    const env = await emptyPlace(kind);
    const cwd = join(env.DATA_DIR ?? "", "..");
    // The doctor opens storage as the bot does, and then looks for a bot at PORT. A stand-in answers there.
    env.PORT = new URL(env.POLYMART_API_URL ?? "").port;
    const runs = await Promise.all([1, 2, 3].map(() => shopbell(["doctor"], { cwd, env })));
    expect(runs.map(({ stderr }) => stderr)).toEqual(["", "", ""]);
    expect((await rowsOf((await open(env)).db)).shops).toHaveLength(1);
  });

  it("a ledger from a newer version is refused by the bot and by every command, and left as it was", async () => {
    const env = await emptyPlace(kind);
    const cwd = join(env.DATA_DIR ?? "", "..");
    const services = await open(env);
    await services.shops.edit("home", (settings) => Object.assign(settings, { staffChannelId: "1" }));
    expect((await shopbell(["backup", "older"], { cwd, env })).code).toBe(0);
    await writeMeta(services.db, "format_version", String(LEDGER_FORMAT + 1));
    await services.close();
    const before = await contentsOf(env);
    for (const args of [[], ["backup", "newer"], ["restore", "older", "--replace"]]) {
      const run = await shopbell(args, { cwd, env });
      expect(run).toMatchObject({ code: 1, stderr: expect.stringContaining("written by a newer Shopbell") });
    }
    const { lock: _lock, ...after } = await contentsOf(env);
    expect(after).toEqual(before);
  });

  it("a wrong SECRET_KEY is refused and changes nothing, and the right one still works", async () => {
    const env = { ...(await emptyPlace(kind)), SECRET_KEY: "the-key-it-was-stored-with" };
    const services = await open(env);
    await services.shops.edit("home", ({ secrets }) => secrets.hmacKeys.push("kept"));
    await services.close();
    const before = await contentsOf(env);
    await expect(open({ ...env, SECRET_KEY: "some-other-secret-key" })).rejects.toThrow("SECRET_KEY is not the key");
    expect(await contentsOf(env)).toEqual(before);
    expect((await open(env)).shops.get("home")?.secrets.hmacKeys).toEqual(["kept"]);
  });

  it("no secret or license key can be read in what is stored", async () => {
    const world = await startWorld({ database: kind, using: ["webhooks", "discord"] });
    const [license, webhookSecret] = ["LICENSE-0123-4567-89AB", "a-webhook-secret-typed-in"];
    const role = await world.sell("1");
    const form = await world.seller.press(await world.seller.command("setup polymart"), "Enter key and secrets");
    await world.seller.submit(form, { apiKey: world.polymart.apiKey, polymartWebhookSecrets: webhookSecret });
    expect(world.home.secrets.polymartApiKey).toEqual([world.polymart.apiKey]);
    world.polymart.addLicense("1", license);
    const member = world.server.addMember();
    await member.command("verify", { key: license });
    expect(member.roleIds).toEqual([role.id]);
    await world.send.patchkit({});
    await world.idle();
    await world.stop();

    const stored = Object.values(await contentsOf(world.env)).join();
    expect(stored).toContain(member.id);
    const { DISCORD_TOKEN, POLYMART_WEBHOOK_SECRETS, PATCHKIT_WEBHOOK_TOKEN } = world.env;
    const secrets = [license, webhookSecret, world.polymart.apiKey, DISCORD_TOKEN, POLYMART_WEBHOOK_SECRETS];
    for (const secret of [...secrets, PATCHKIT_WEBHOOK_TOKEN])
      expect(stored.includes(secret ?? ""), secret).toBe(false);
  });
});

testUnless(process.platform === "win32" && LACKS.fileModes)("only their owner can read the files", async () => {
  const env = await emptyPlace("sqlite");
  await (await open(env)).shops.edit("home", () => {});
  for (const name of [".", "ledger.sqlite", "ledger.sqlite-wal", "secret.key", "shops/home.json"])
    expect(statSync(join(env.DATA_DIR ?? "", name)).mode & 0o077, name).toBe(0);
});

test("a lost secret.key is not replaced by a new one, and works again however it is saved", async () => {
  const env = await emptyPlace("sqlite");
  await (await open(env)).close();
  const path = join(env.DATA_DIR ?? "", "secret.key");
  const key = readFileSync(path, "utf8").trim();
  rmSync(path);
  await expect(open(env)).rejects.toThrow(path);
  expect(await contentsOf(env)).not.toHaveProperty(["secret.key"]);
  writeFileSync(path, `\uFEFF${key} \r\n`, "utf16le");
  expect((await open(env)).shops.get("home")).toBeDefined();
});

test("a ledger that is not a database is named and left as it is", async () => {
  const env = await emptyPlace("sqlite");
  await (await open(env)).close();
  writeFileSync(join(env.DATA_DIR ?? "", "ledger.sqlite"), "Not a database. ".repeat(500));
  const before = await contentsOf(env);
  await expect(open(env)).rejects.toThrow("If ledger.sqlite is damaged, restore a backup");
  expect(await contentsOf(env)).toEqual(before);
});
