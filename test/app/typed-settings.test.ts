import { mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { saveSetting } from "../../src/app/env-file.ts";
import { loadConfig, parseConfig } from "../../src/app/read-config.ts";
import { variableOf } from "../../src/base/config.ts";
import { siftSecrets } from "../../src/base/secrets.ts";

const [A, B] = ["first-real-secret", "tygdCv7hvL1Gjgrz"];

function folderWith(files: Record<string, string | Buffer>) {
  const folder = mkdtempSync(join(tmpdir(), "shopbell-env-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

/** The same text as a real variable and as a line of `.env`. */
const bothWays = (name: string, value: string) => [parseConfig({ [name]: value }), parseConfig({}, `${name}=${value}`)];

test.each([
  [`["${A}", "${B}"]`, [A, B], false],
  [`{${A}; ${B}}`, [A, B], false],
  [`${A} # Vaults`, [A], false],
  [`${A} #the-secret-of-the-vaults`, [A], false],
  [`«${A}»\u200B,\u00A0<${B}>`, [A, B], false],
  [`Vaults - ${A}`, [A], true],
  [`1. ${B} (my-enchantments-plugin)`, [B], true],
  [`AdvancedEnchantments ${A}, my-plugin-pro – ${B}`, [A, B], true],
  [`Vaults:${B}, crates-and-keys-plus: ${A}`, [B, A], true],
  [`https://polymart.org/product/1 ${B}`, [B], true],
  [`supervaultsplugin - ${B}`, [B], true],
  [`super-vaults-premium - ${A}`, [A], true],
  [`${B} mcMMO-Addon-v1.2.3, ${A}`, [B, A], true],
  [`Сундуки-премиум-плагин ${B}`, [B], true],
  [`supervaultsplugin, AdvancedCrates2024, ${B}`, [B], true],
  [`super-vaults2=${B}`, [B], true],
  [`||${B}||`, [B], false],
  [`${A} second-real-secret`, [A, "second-real-secret"], false],
  ["abc123", ["abc123"], true],
  ["[", [], false],
])("the secrets in %j are found, and nothing else", (typed, secrets, warns) => {
  for (const name of ["POLYMART_WEBHOOK_SECRETS", "POLYMART_PLACEHOLDER_SECRETS"]) {
    for (const config of bothWays(name, typed)) {
      expect(variableOf(config, name)).toEqual(secrets);
      expect(config.warnings).toEqual(warns ? [expect.stringContaining(name)] : []);
      for (const secret of secrets) expect(config.warnings.join()).not.toContain(secret);
    }
  }
});

test("a label is left out of a saved list and beside a short secret, and a list of plain secrets stays whole", () => {
  const secretsIn = (...lines: string[]) => siftSecrets(lines.join("\n")).secrets;
  expect(secretsIn("super-vaults-premium", "-", B, A)).toEqual([B, A]);
  expect(secretsIn(B, "#", "super-vaults-premium")).toEqual([B]);
  expect(secretsIn("Vaults - x7Kq2mP9")).toEqual(["x7Kq2mP9"]);
  expect(secretsIn(`- ${A}`, "- second-real-secret", `- ${B}`)).toEqual([A, "second-real-secret", B]);
  const [uuid, hex] = ["deadbeef-face-4bad-9a1c-0f3e5d7c9b21", "0f3e5d7c9b21deadbeef4bad9a1c77aa"];
  expect(secretsIn(`${uuid} ${hex} ${B}`)).toEqual([uuid, hex, B]);
});

test("no random secret is lost beside another, however it is labelled", () => {
  const letters = fc.constantFrom(..."abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789");
  const secret = fc.string({ unit: fc.noBias(letters), minLength: 16, maxLength: 16 });
  const form = fc.constantFrom(
    "@",
    "Vaults - @",
    "@ # Vaults",
    '"@"',
    "- @",
    "Vaults: @",
    "[@]",
    "@ (Vaults)",
    "super-vaults-premium @",
    "@ - supervaultsplugin",
  );
  const lines = fc.uniqueArray(fc.tuple(secret, form), { selector: ([each]) => each, minLength: 1 });
  const property = fc.property(lines, fc.constantFrom("\n", ", ", "\r\n"), (typed, between) => {
    const text = typed.map(([each, line]) => line.replace("@", each)).join(between);
    expect(siftSecrets(text).secrets).toEqual(typed.map(([each]) => each));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test.each([
  ["PATCHKIT_WEBHOOK_TOKEN", "k7#Vq2-long-and-random", "k7#Vq2-long-and-random"],
  ["PATCHKIT_WEBHOOK_TOKEN", "#k7#Vq2-long-and-random # mine", "#k7#Vq2-long-and-random"],
  ["METRICS_TOKEN", '"a #b"# mine', "a #b"],
  ["METRICS_TOKEN", "# fill this in", undefined],
  ["SLACK_BOT_TOKEN", "xoxb-example\u200B", "xoxb-example"],
  ["DISCORD_TOKEN", "\u200E„abc\u00AD.def\uFE0F“", "abc.def"],
  ["DISCORD_TOKEN", "DISCORD_TOKEN=abc", "abc"],
  ["PORT", "8080\t# web", 8080],
  ["DATA_DIR", "~/shopbell", join(homedir(), "shopbell")],
  ["PUBLIC_URL", "https://b.example.com/webhooks/polymart/home", "https://b.example.com"],
  ["PUBLIC_URL", "https://b.example.com/bell/placeholders/polymart/a1/", "https://b.example.com/bell"],
  ["PUBLIC_URL", "https://b.example.com/webhooks", "https://b.example.com/webhooks"],
])("%s=%j is read as meant", (name, typed, meant) => {
  for (const config of bothWays(name, typed)) expect(variableOf(config, name)).toBe(meant);
});

test("a trimmed address and a short token are pointed out, and a comment that touches a number is still one", () => {
  const config = parseConfig({}, "PUBLIC_URL=https://b.test/webhooks/patchkit\nPATCHKIT_WEBHOOK_TOKEN=k7\nPORT=81#web");
  expect(config.warnings).toEqual([expect.stringContaining("guessed"), expect.stringContaining("whole webhook URL")]);
  expect(config.PORT).toBe(81);
});

test("a value in an old code page is refused by name, and a comment in one does no harm", () => {
  const load = (text: string) => loadConfig({}, folderWith({ ".env": Buffer.from(text, "latin1") }));
  expect(() => load("METRICS_TOKEN=größe")).toThrow(/METRICS_TOKEN .* not UTF-8/);
  expect(load("# größe\nPORT=81 # größe")).toMatchObject({ PORT: 81, warnings: [] });
});

test(".env.txt is read when there is no .env, and named either way", () => {
  const alone = loadConfig({}, folderWith({ ".env.txt": "\u200BPORT=81" }));
  expect(alone).toMatchObject({ PORT: 81, warnings: [expect.stringContaining("Rename it to .env")] });
  const both = loadConfig({}, folderWith({ ".env.txt": "PORT=81", ".env": "PORT=82" }));
  expect(both).toMatchObject({ PORT: 82, warnings: [expect.stringContaining(".env.txt is ignored")] });
});

test.each([
  ["~/shopbell", "~/shopbell"],
  ["shop#1", "shop"],
])("data that was stored while DATA_DIR=%s was misread stays in use", (typed, stored) => {
  const folder = folderWith({ ".env": `DATA_DIR=${typed}` });
  mkdirSync(join(folder, stored), { recursive: true });
  writeFileSync(join(folder, stored, "ledger.sqlite"), "");
  const warnings = [expect.stringContaining("your data is in")];
  expect(loadConfig({}, folder)).toMatchObject({ DATA_DIR: join(folder, stored), warnings });
});

test.each([
  [{}, 3000, "127.0.0.1"],
  [{ P_SERVER_UUID: "a", SERVER_PORT: "25565", SERVER_IP: "192.0.2.1", PORT: "", HOST: "" }, 25565, "0.0.0.0"],
  [{ P_SERVER_UUID: "a", SERVER_PORT: "0" }, 3000, "0.0.0.0"],
  [{ P_SERVER_UUID: "a", SERVER_PORT: "25565", PORT: "81", HOST: "127.0.0.1" }, 81, "127.0.0.1"],
])("with %j the bot listens on port %i of %s", (variables, PORT, HOST) => {
  expect(parseConfig(variables)).toMatchObject({ PORT, HOST });
});

test("saving a setting changes its line alone, in a file that only its owner may read", async () => {
  const saved = async (files: Record<string, string | Buffer>) => {
    const path = await saveSetting(folderWith(files), "DISCORD_TOKEN", "a.b");
    expect(statSync(path).mode & 0o777).toBe(0o600);
    return readFileSync(path, "latin1");
  };
  expect(await saved({})).toBe("DISCORD_TOKEN=a.b\n");
  expect(await saved({ ".env.txt": Buffer.from("# größe\r\nPORT=1", "latin1") })).toBe(
    "# größe\r\nPORT=1\r\nDISCORD_TOKEN=a.b\r\n",
  );
  expect(await saved({ ".env": Buffer.from('\uFEFFDISCORD_TOKEN = ""\r\nPORT=1', "utf16le") })).toBe(
    "DISCORD_TOKEN=a.b\nPORT=1",
  );
});
