import { expect, test } from "vitest";
import { CHORES } from "../../src/app/chores.ts";
import { DAY, MINUTE } from "../../src/base/clock.ts";
import { startWorld, textsOf } from "../support/world.ts";

const LICENSE = "aB+/-c&d%-Ef=é";
const KEY = "ABCD-EFGH-IJKL";

async function shop() {
  const world = await startWorld();
  await world.sell("1");
  const pluginRole = await world.sell("2");
  world.polymart.addLicense("2", LICENSE);
  async function addGame(name: string) {
    const form = await world.seller.command("product add", { store: "patchkit", id: name });
    await world.seller.submit(form, { secret: `secretof${name}` });
    const role = world.server.addRole();
    await world.seller.command("role add", { product: `patchkit:${name}`, role: role.id });
    return role;
  }
  const gameRole = await addGame("game");
  world.patchkit.addKey("secretofgame", KEY);
  return Object.assign(world, { pluginRole, gameRole, addGame, member: world.server.addMember() });
}

test("a Polymart license finds its product, keeps its case, and may come quoted", async () => {
  const { member, pluginRole } = await shop();
  expect((await member.command("verify", { key: LICENSE.toUpperCase() })).text).toContain("not valid");
  expect((await member.command("verify", { key: ` "\`${LICENSE}\`" ` })).text).toContain("Plugin 2");
  expect(member.roleIds).toEqual([pluginRole.id]);
});

test("a PatchKit key is upper-cased, and later checks do not count as uses", async () => {
  const world = await shop();
  await world.member.submit(await world.member.command("verify"), { key: "abcd - efgh - ijkl" });
  expect(world.member.roleIds).toEqual([world.gameRole.id]);
  expect((await world.member.command("verify", { key: KEY })).text).toContain("is valid");
  await world.member.command("purchases");
  await world.seller.command("role sync");
  expect(world.patchkit.requests.filter(({ action }) => action.startsWith("keys/"))).toHaveLength(4);
  expect(world.patchkit.uses(KEY)).toBe(1);
});

test("app_data.json works as Windows saves it, and other files are explained", async () => {
  const { member, gameRole } = await shop();
  const upload = async (content: Buffer) =>
    (await member.command("verify", { file: { name: "app_data.json", content } })).text;
  expect(await upload(Buffer.alloc(11_000_000))).toContain("too big");
  expect(await upload(Buffer.from("hello"))).toContain("app_data.json");
  await upload(Buffer.from(`\uFEFF{\r\n"product_key": "${KEY}", "product_key_encryption": "none"}`, "utf16le"));
  expect(member.roleIds).toEqual([gameRole.id]);
});

test.each([
  ["A1B-C2D-E3F", "/link token"],
  ["8XY12345AB678901C", "payment ID"],
  ["pi_3MtwBwLkdIwHu7ix28a3tqPa", "payment ID"],
  ["%%__LICENSE__%%", "a placeholder, not a key"],
  ["x".repeat(501), "over 500"],
])("wrong input %# is recognised and explained", async (key, advice) => {
  const { member } = await shop();
  expect((await member.command("verify", { key })).text).toContain(advice);
});

test("one key goes to one member in a race, whatever its spelling", async () => {
  const world = await shop();
  world.polymart.delayMs = 30;
  const members = [1, 2, 3, 4].map(() => world.server.addMember());
  await Promise.all(members.map((member) => member.command("verify", { key: LICENSE })));
  expect(members.filter(({ roleIds }) => roleIds.length > 0)).toHaveLength(1);
  // As if Polymart compared licenses without regard to case.
  world.polymart.addLicense("2", LICENSE.toUpperCase());
  expect((await world.member.command("verify", { key: LICENSE.toUpperCase() })).text).toContain("already claimed");
});

test("guessing is limited per member, in parallel and across restarts, and the limit lifts", async () => {
  const world = await shop();
  const answers = await Promise.all(
    [1, 2, 3, 4, 5, 6, 7].map((n) => world.member.command("verify", { key: `GUESS${n}` })),
  );
  expect(answers.filter(({ text }) => text.includes("too many tries"))).toHaveLength(2);
  await world.restart();
  expect((await world.member.command("verify", { key: LICENSE })).text).toContain("too many tries");
  expect((await world.server.addMember().command("verify", { key: KEY })).text).toContain("is valid");
  world.pass(16 * MINUTE);
  expect((await world.member.command("verify", { key: LICENSE })).text).toContain("is valid");
});

test("outages are never 'invalid', and use up no guesses", async () => {
  const world = await shop();
  for (const fault of ["500", "429", "403", "html", "drop", "odd"] as const) {
    world.polymart.fault = fault;
    world.patchkit.fault = fault === "500" ? "403" : fault;
    expect((await world.member.command("verify", { key: KEY })).text).toContain("Try again later");
  }
  expect(world.member.roleIds).toEqual([]);
});

test("while PatchKit answers 5xx each member gets one key on trust, and its return settles them", async () => {
  const world = await shop();
  const cheat = world.server.addMember();
  world.patchkit.fault = "500";
  expect((await world.member.command("verify", { key: KEY })).text).toContain("accepted for now");
  await cheat.command("verify", { key: "FAKE-FAKE-FAKE" });
  expect((await cheat.command("verify", { key: "FAKE-FAKE-MORE" })).text).toContain("Try again later");
  await CHORES.settle.run(world.services);
  await world.idle();
  expect(cheat.roleIds).toEqual([world.gameRole.id]);

  world.patchkit.fault = undefined;
  await CHORES.settle.run(world.services);
  await world.idle();
  expect(cheat.roleIds).toEqual([]);
  world.pass(2 * DAY);
  world.patchkit.fault = "500";
  await world.member.command("purchases");
  expect(world.member.roleIds).toEqual([world.gameRole.id]);
  expect((await cheat.command("verify", { key: "FAKE-FAKE-FAKE" })).text).toContain("Try again later");
});

test("trust ends after a day even if PatchKit stays down", async () => {
  const world = await shop();
  world.patchkit.fault = "500";
  await world.member.command("verify", { key: KEY });
  expect(world.member.roleIds).toHaveLength(1);
  world.pass(DAY);
  await CHORES.settle.run(world.services);
  await expect.poll(() => world.member.roleIds).toEqual([]);
});

test("with several games, trust needs the product to be named", async () => {
  const world = await shop();
  const sequel = await world.addGame("sequel");
  world.patchkit.fault = "500";
  expect((await world.member.command("verify", { key: KEY })).text).toContain("name the product");
  await world.member.command("verify", { key: KEY, product: "sequel" });
  expect(world.member.roleIds).toEqual([sequel.id]);
  world.patchkit.fault = undefined;
  await CHORES.settle.run(world.services);
  await expect.poll(() => world.member.roleIds).toEqual([world.gameRole.id]);
});

test("a seller can turn off trust, and keys altogether", async () => {
  const world = await shop();
  await world.seller.command("setup keys", { provisional: false });
  world.patchkit.fault = "500";
  expect((await world.member.command("verify", { key: KEY })).text).toContain("Try again later");
  await world.seller.command("setup keys", { verification: false });
  expect((await world.member.command("verify", { key: LICENSE })).text).toContain("does not take license keys");
  expect((await world.member.pressId("verify:ask")).text).toContain("does not take license keys");
  expect(world.member.roleIds).toEqual([]);
});

test("a re-check ends a blocked key, but a 404 only when another key of that game still works", async () => {
  const world = await shop();
  const other = world.server.addMember();
  world.patchkit.addKey("secretofgame", "OTHER-KEY");
  await world.member.command("verify", { key: KEY });
  await other.command("verify", { key: "OTHER-KEY" });
  const missing = { code: 404, body: { message: "Key not found" } };
  for (const key of [KEY, "OTHER-KEY"]) world.patchkit.replies.set(`keys/${key}`, missing);
  expect((await world.seller.command("role sync")).text).toContain("0 removed");
  world.patchkit.replies.delete("keys/OTHER-KEY");
  await world.seller.command("role sync");
  expect([world.member.roleIds, other.roleIds]).toEqual([[], [world.gameRole.id]]);
  world.patchkit.replies.clear();
  world.patchkit.block("OTHER-KEY");
  await world.seller.command("role sync");
  expect([world.member.roleIds, other.roleIds]).toEqual([[world.gameRole.id], []]);
});

test("no whole key or secret shows in a reply, a channel, the log or the ledger", async () => {
  const world = await shop();
  const answers = [
    await world.member.command("verify", { key: KEY }),
    await world.member.command("verify", { key: LICENSE }),
  ];
  world.patchkit.fault = "drop";
  answers.push(await world.member.command("purchases"), await world.member.command("privacy export"));
  answers.push(await world.member.command("latest", { product: KEY }), await world.seller.command("doctor"));
  await world.idle();
  const tables = (["claims", "audit", "key_secrets"] as const).map((table) =>
    world.services.db.selectFrom(table).selectAll().execute(),
  );
  const seen = JSON.stringify([
    answers,
    textsOf(world.staffChannel),
    world.logs,
    world.lines,
    await Promise.all(tables),
  ]);
  expect(seen).toContain("…IJKL");
  for (const secret of [KEY, LICENSE, "secretofgame", world.polymart.apiKey]) expect(seen).not.toContain(secret);
});

test("PatchKit's outage gives no free guesses at Polymart, and no game role for a mistyped license", async () => {
  const world = await shop();
  world.patchkit.fault = "500";
  for (const n of [1, 2, 3, 4, 5]) await world.member.command("verify", { key: `aBcd-Ef-gHi${n}` });
  expect((await world.member.command("verify", { key: LICENSE })).text).toContain("too many tries");
  expect(world.member.roleIds).toEqual([]);
});

test("a key taken on trust does not cost a member a role that they had by hand", async () => {
  const world = await shop();
  const member = world.server.addMember({ roleIds: [world.gameRole.id] });
  world.patchkit.fault = "500";
  expect((await member.command("verify", { key: "TYPO-TYPO" })).text).toContain("accepted for now");
  world.patchkit.fault = undefined;
  await CHORES.settle.run(world.services);
  await world.idle();
  expect(member.roleIds).toEqual([world.gameRole.id]);
});

test("PatchKit's outage does not stop the re-check from asking Polymart", async () => {
  const world = await shop();
  for (let n = 0; n < 22; n++) {
    world.patchkit.addKey("secretofgame", `KEY-${n}`);
    await world.server.addMember().command("verify", { key: `KEY-${n}` });
  }
  const buyer = await world.buyer("7", "2");
  world.polymart.refund("7", "2");
  world.patchkit.fault = "403";
  const before = world.patchkit.requests.length;
  await world.seller.command("role sync");
  expect([buyer.roleIds, world.patchkit.requests.length - before]).toEqual([[], 20]);
});

test("a second app of the same name adds its keys without ending the first one's", async () => {
  const world = await shop();
  await world.member.command("verify", { key: KEY });
  await world.seller.submitId("product:app", { name: "game", secret: "secretofmac" });
  world.patchkit.addKey("secretofmac", "MAC-KEY");
  const onMac = world.server.addMember();
  await onMac.command("verify", { key: "MAC-KEY" });
  await world.seller.command("role sync");
  expect([world.member.roleIds, onMac.roleIds]).toEqual([[world.gameRole.id], [world.gameRole.id]]);
});
