import { expect, test } from "vitest";
import { keyHashOf, spellingsOf } from "../../src/customers/keys/input.ts";
import { createVault } from "../../src/storage/vault.ts";
import { startWorld } from "../support/world.ts";

const DRESSED = [
  "ABCD‑EFGH‑1000",
  "«ABCD-EFGH-1000»",
  "ABCD-EFGH-1000.",
  "Key: ABCD-EFGH-1000",
  "||ABCD-EFGH-1000||",
  "**License key:** `ABCD−EFGH−1000`!",
  "my key is „ABCD-EFGH-1000“.",
  "> Lizenzschlüssel: __ABCD - EFGH - 1000__",
  "```text\nABCD-EFGH-1000\n```",
  "密钥：ＡＢＣＤ－ＥＦＧＨ－１０００。",
  "product_key=(ABCD-EFGH-1000)",
  '"product_key": "ABCD-EFGH-1000",',
  "license-key=ABCD-EFGH-1000",
  "Your key for Dungeon 2 (PC): ABCD-EFGH-1000",
  "License #1: ABCD-EFGH-1000…",
  "Here is my key ABCD-EFGH-1000",
  "🔑 ABCD-EFGH-1000",
];

test.each(DRESSED)("the key in %j is tried first, and the text as typed after it", (typed) => {
  expect([spellingsOf(typed)[0], spellingsOf(typed).at(-1)]).toEqual(["ABCD-EFGH-1000", typed]);
});

test("keys are hashed as the first release hashed them", () => {
  const vault = createVault("a-key-for-this-test");
  const hashed = { ' "AB-c‐D\u200B e" ': "abcde", "«A‑B».": "«a‑b».", "Key: A\uFE0F": "key:a\uFE0F" };
  for (const [key, text] of Object.entries(hashed))
    expect(keyHashOf(vault, "home", key)).toBe(vault.fingerprint("key", "home", text));
});

test("a dressed key is the same key, for either marketplace and in a large app_data.json", async () => {
  const world = await startWorld();
  const { seller, server, polymart, patchkit } = world;
  const [pluginRole, gameRole] = [await world.sell("1"), server.addRole()];
  await seller.submit(await seller.command("product add", { store: "patchkit", id: "game" }), { secret: "ofgame" });
  await seller.command("role add", { product: "patchkit:game", role: gameRole.id });
  const rolesFor = async (options: object) => {
    const member = server.addMember();
    await member.command("verify", { ...options });
    return member.roleIds;
  };
  for (const [index, typed] of DRESSED.slice(0, 5).entries()) {
    patchkit.addKey("ofgame", `ABCD-EFGH-100${index}`);
    polymart.addLicense("1", `ABCD-EFGH-200${index}`);
    expect(await rolesFor({ key: typed.replace("1000", `100${index}`) }), typed).toEqual([gameRole.id]);
    expect(await rolesFor({ key: typed.replace("1000", `200${index}`) }), typed).toEqual([pluginRole.id]);
  }
  expect((await server.addMember().command("verify", { key: DRESSED[3] })).text).toContain("already claimed");
  await seller.command("customer release", { key: DRESSED[4] });
  expect(await rolesFor({ key: "ABCD-EFGH-1000" })).toEqual([gameRole.id]);

  // A license may really look dressed.
  polymart.addLicense("1", "*id: a1.");
  expect(await rolesFor({ key: "*id: a1." })).toEqual([pluginRole.id]);
  expect((await server.addMember().command("verify", { key: "*id: a1." })).text).toContain("already claimed");

  patchkit.addKey("ofgame", "ABCD-EFGH-3000");
  const _fileVersions = Object.fromEntries(Array.from({ length: 50_000 }, (_, n) => [`Game_Data/level${n}.assets`, 7]));
  const content = Buffer.from(JSON.stringify({ _fileVersions, product_key: "ABCD-EFGH-3000" }, null, 2));
  expect(await rolesFor({ file: { name: "app_data.json", content } })).toEqual([gameRole.id]);
});
