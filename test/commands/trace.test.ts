import { createHash, createHmac, generateKeyPairSync } from "node:crypto";
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "vitest";
import { encodeSignature, publicKeyText } from "../../src/leaks/signature.ts";
import { buildJar, classWith, nest, requireJava, runJar, zipOf } from "../support/jars.ts";
import { shopbell } from "../support/process.ts";
import { request, seconds, signed } from "../support/webhooks.ts";
import { startWorld } from "../support/world.ts";

const SECRET = "placeholder-secret";
const LICENSE = "Ab/d-Ef-Gh+j";

async function shop() {
  const world = await startWorld({ env: { POLYMART_PLACEHOLDER_SECRETS: `other,${SECRET}` } });
  const role = await world.sell("4");
  const call = (fields: object = {}, secret = SECRET) =>
    request(
      `${world.url}/placeholders/polymart/home`,
      signed(
        JSON.stringify({ user: 7, product: 4, nonce: 1, license: LICENSE, time: seconds(), extra: {}, ...fields }),
        secret,
      ),
    );
  async function download(
    fields: { user?: string | number; nonce?: number; license?: string | null } = {},
  ): Promise<string> {
    world.polymart.addLicense("4", fields.license ?? LICENSE);
    return JSON.parse((await call(fields)).text).value;
  }
  const trace = (content: Buffer | string, name = "leak.jar") =>
    world.seller.command("trace", { file: { name, content: Buffer.from(content) } });
  const paste = (value: string) => world.seller.command("trace", { value });
  return Object.assign(world, { role, call, download, trace, paste });
}

function signer() {
  const { publicKey, privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  const sign = (userId: string, productId = "4") =>
    encodeSignature(
      {
        userId,
        productId,
        version: "1.0.4",
        nonce: "1",
        agent: "0",
        injectVersion: "1",
        downloadedAt: 1_595_627_584_000,
      },
      privateKey,
    ) ?? "";
  return { key: publicKeyText(publicKey), sign };
}

const named = ({ buttons }: { buttons: { label: string }[] }) =>
  buttons.some(({ label }) => ["Revoke their access", "Revoke all their products"].includes(label));

test("a javac jar, stamped by the running bot and nested twice, is traced to the buyer and their member", async (context) => {
  requireJava(context);
  const world = await shop();
  const buyer = await world.buyer("7", "4");
  const place = { env: world.env, cwd: world.folder };
  await writeFile(join(world.folder, "in.jar"), await buildJar(['"build-%%__MARK__%%"']));
  const external = ["--external", `MARK=${world.url}/placeholders/polymart/home`, "--secret", SECRET];
  expect(
    (await shopbell(["stamp", "in.jar", "--out", "out.jar", "--user", "7", "--product", "4", ...external], place)).code,
  ).toBe(0);
  const jar = await readFile(join(world.folder, "out.jar"));
  expect(await runJar(jar)).toEqual([expect.stringMatching(/^build-[0-9a-f]{32}$/)]);

  const leak = await nest(jar, "plugin.jar", "inner.zip");
  const report = await world.trace(leak, "leak.zip");
  for (const words of [
    "buyer7",
    `<@${buyer.id}>`,
    "Plugin 4",
    "Proof",
    "leak.zip › inner.zip › plugin.jar › com/example/Main.class",
  ]) {
    expect(report.text).toContain(words);
  }
  await writeFile(join(world.folder, "leak.zip"), leak);
  expect(JSON.parse((await shopbell(["trace", "leak.zip", "--json"], place)).stdout).buyer).toMatchObject({
    userId: "7",
    memberId: buyer.id,
    product: "polymart:4",
  });
  expect((await shopbell(["trace", "leak.zip"], place)).stdout).toContain("Buyer: buyer7");

  expect(buyer.roleIds).toEqual([world.role.id]);
  await world.seller.press(report, "Revoke their access");
  expect(buyer.roleIds).toEqual([]);
});

test("the placeholder answers the same for the same download, calls nobody, and refuses what it must", async () => {
  const world = await shop();
  const calls = world.polymart.requests.length;
  const mark = await world.download();
  expect(
    JSON.parse((await world.call({ user: "7", product: "4", nonce: "1", time: `${seconds(-280)}` })).text),
  ).toEqual({ value: mark });
  expect(await world.download({ nonce: 2 })).not.toBe(mark);
  const refused = [
    world.call({}, "wrong"),
    world.call({ time: seconds(-320) }),
    world.call({ time: seconds(320) }),
    world.call({ user: null }),
    world.call({ time: undefined }),
  ];
  expect((await Promise.all(refused)).map(({ status }) => status)).toEqual([401, 401, 401, 400, 400]);
  expect(await world.services.db.selectFrom("downloads").select("nonce").orderBy("nonce").execute()).toEqual([
    { nonce: "1" },
    { nonce: "2" },
  ]);
  expect(world.polymart.requests).toHaveLength(calls);
});

test("a downloaded license loses its role on its buyer's refund, and cannot be claimed again", async () => {
  const world = await shop();
  await world.download();
  const member = world.server.addMember();
  await member.command("verify", { key: LICENSE });
  expect(member.roleIds).toEqual([world.role.id]);
  await world.send.polymart("refund", { product: "4" });
  await expect.poll(() => member.roleIds).toEqual([]);
  expect((await member.command("verify", { key: LICENSE })).text).toContain("refunded");
});

test("one buyer's downloads serve one member, and the buyer's own link wins", async () => {
  const world = await shop();
  await world.download();
  await world.download({ nonce: 2, license: "Second-License" });
  const [first, second] = [world.server.addMember(), world.server.addMember()];
  await first.command("verify", { key: LICENSE });
  expect((await second.command("verify", { key: "Second-License" })).text).toContain("another member");
  const owner = await world.buyer("7", "4");
  await world.idle();
  expect([first.roleIds, second.roleIds, owner.roleIds]).toEqual([[], [], [world.role.id]]);
  expect((await first.command("verify", { key: "Second-License" })).text).toContain("another member");
});

test("a license claimed before its download was recorded is tied to its buyer afterwards", async () => {
  const world = await shop();
  const [, stranger] = [await world.buyer("7", "4"), world.server.addMember()];
  world.polymart.addLicense("4", LICENSE);
  await stranger.command("verify", { key: LICENSE });
  const report = await world.trace(`key: ${LICENSE}`);
  expect([report.text.includes(`**Weak**, <@${stranger.id}>`), named(report)]).toEqual([true, false]);
  await world.download();
  await expect.poll(() => stranger.roleIds).toEqual([]);
});

test("/privacy covers download records, and erasing them does not revive a refunded license", async () => {
  const world = await shop();
  const mark = await world.download();
  const buyer = await world.buyer("7", "4");
  const exported = (await buyer.command("privacy export")).files[0].text;
  expect(JSON.parse(exported).downloads).toHaveLength(1);
  expect(exported).not.toContain(mark);
  await world.send.polymart("refund", { product: "4" });
  await world.idle();
  await buyer.pressId("privacy:erase");
  expect((await world.trace(mark)).text).toContain("Polymart user 7");
  expect((await world.server.addMember().command("verify", { key: LICENSE })).text).toContain(
    "refunded, revoked or erased",
  );
});

test("a license is found inside a class string, and never shown whole, not even as a file name", async () => {
  const world = await shop();
  await world.download();
  const report = await world.trace(
    await zipOf({ [`${LICENSE}.class`]: classWith(`https://example.com/?l=${LICENSE}&x`) }),
  );
  expect([report.text.includes("**Strong**, user 7"), named(report)]).toEqual([true, true]);
  expect(JSON.stringify(report)).not.toContain(LICENSE);
  expect(named(await world.paste(` "${LICENSE}" `))).toBe(true);
});

test("a planted signature names nobody, and only the key saved for its product makes proof", async () => {
  const world = await shop();
  await world.sell("5");
  const [real, forger] = [signer(), signer()];
  const framed = await world.trace(`${forger.key}\n${forger.sign("8")}`);
  expect([framed.text.includes("**Unverified**, user 8"), named(framed)]).toEqual([true, false]);

  expect((await world.seller.command("product key", { product: "4", key: "nonsense" })).text).toContain(
    "not an RSA public key",
  );
  await world.seller.command("product key", { product: "4", key: real.key });
  const mixed = await world.trace(`${forger.key}\n${forger.sign("8")}\n${real.sign("7")}`);
  for (const words of ["Polymart user 7", "1.0.4", "1595627584", "somebody else (user 8)"])
    expect(mixed.text).toContain(words);
  expect(named(await world.paste(real.sign("7")))).toBe(true);
  expect(named(await world.paste(real.sign("7", "5")))).toBe(false);
});

test("an HMAC of a known buyer's ID names them once its key is saved, and a SHA-256 is only a lead", async () => {
  const world = await shop();
  const hmac = (id: string) => createHmac("sha256", "my key").update(id).digest("hex");
  await world.send.polymart("purchase", { product: "4", user: 7 });
  await world.idle();
  expect((await world.trace(hmac("7"))).text).toContain("save its key");
  await world.seller.submitId("setup:save:add", { hmacKeys: "my key" });
  await world.download({ user: 8 });
  for (const id of ["7", "8"]) expect((await world.trace(hmac(id))).text).toContain(`Polymart user ${id}`);
  const lead = await world.trace(createHash("sha256").update("7").digest("hex"));
  expect([lead.text.includes("**Weak**, user 7"), named(lead)]).toEqual([true, false]);

  // An HMAC names no product, and the button must not hide what it takes.
  const revoked = await world.seller.press(await world.trace(hmac("7")), "Revoke all their products");
  expect(revoked.text).toContain("for anything that they bought");
});

test("another buyer's license does not outweigh a mark", async () => {
  const world = await shop();
  await world.download({ user: 8, license: "Other-License" });
  const report = await world.trace(`${await world.download()} Other-License`);
  for (const words of ["Polymart user 7", "somebody else (user 8)"]) expect(report.text).toContain(words);
});

test("erasing a buyer's records does not let their downloads earn roles for others", async () => {
  const world = await shop();
  await world.download();
  const buyer = await world.buyer("7", "4");
  await buyer.pressId("privacy:erase");
  expect((await world.server.addMember().command("verify", { key: LICENSE })).text).toContain(
    "refunded, revoked or erased",
  );
  await world.link(buyer, "7");
  expect(buyer.roleIds).toEqual([world.role.id]);
});

test("revoking somebody who only holds a buyer's license leaves the buyer alone", async () => {
  const world = await shop();
  await world.download();
  const thief = world.server.addMember();
  await thief.command("verify", { key: LICENSE });
  await world.seller.command("customer revoke", { member: thief.id });
  expect([thief.roleIds, (await world.buyer("7", "4")).roleIds]).toEqual([[], [world.role.id]]);
});

test("a traced buyer who never linked is barred, and can be restored by their ID", async () => {
  const world = await shop();
  await world.seller.press(await world.trace(await world.download()), "Revoke their access");
  const buyer = await world.buyer("7", "4");
  expect(buyer.roleIds).toEqual([]);
  await world.seller.command("customer restore", { user: "7" });
  await expect.poll(() => buyer.roleIds).toEqual([world.role.id]);
});

test("firm evidence for two buyers names neither", async () => {
  const world = await shop();
  const report = await world.trace(
    `${await world.download()} ${await world.download({ user: 8, license: "Other-License" })}`,
  );
  expect([report.text.includes("different users"), named(report)]).toEqual([true, false]);
});

test("with no evidence nobody is named, and what was met is explained", async () => {
  const world = await shop();
  const anonymous = await world.download({ user: "-1", license: null });
  const report = await world.trace(
    await zipOf({ "a.yml": "%%__USER__%%", "b.txt": "ERROR_HTTP_401_LEN_52", "c.txt": anonymous }),
  );
  for (const words of ["Nobody is named", "Unreplaced", "wrong signing secret", "User -1"])
    expect(report.text).toContain(words);
  expect((await world.trace("nothing here")).text).toContain("obfuscator");
  expect((await world.trace(await nest("x", ...Array(11).fill("a.zip")))).text).toContain("10 levels");
});

test("pasted licenses and verify tokens are checked with Polymart, and a phrase is sent there", async () => {
  const world = await shop();
  world.polymart.addLicense("4", "Plain-License");
  world.polymart.addLicense("4", "Third-License", { number: 3 });
  world.polymart.addDownload({
    token: "tok/en",
    productId: "4",
    userId: "9",
    nonce: "7318",
    injectVersion: "1",
    agent: "000",
    time: "1595627584",
  });
  const said = async (value: string) => (await world.paste(value)).text;
  expect(await said("Plain-License")).toContain("confirms as genuine");
  for (const value of ["Third-License", "%%__LICENSE_3__%% = Third-License"])
    expect(await said(value)).toContain("(LICENSE_3)");
  expect(await said("Wrong-License")).toContain("does not know");
  expect(await said("purple monkeys sing loudly")).toContain("Only Polymart can resolve");
  expect(await said("tok/en 4 9 7318 1 000 1595627584")).toContain("Polymart user 9");
  const values = "VERIFY_TOKEN=tok/en RESOURCE=4 NONCE=7318 INJECT_VER=1 AGENT=000 TIMESTAMP=1595627584";
  expect(await said(`${values} user_id: 9`)).toContain("Polymart user 9");
  expect(await said(`${values} user_id: 10`)).toContain("does not accept");
  expect(await said(values)).toContain("Add: user_id");
  world.polymart.fault = "500";
  expect(await said("Plain-License")).toContain("Try again later");
});

test("another shop's marks and licenses mean nothing here", async () => {
  const world = await shop();
  const content = Buffer.from(`${await world.download()} ${LICENSE}`);
  const rival = world.discord.addServer().addMember({ staff: true });
  await rival.command("setup status");
  const report = await rival.command("trace", { file: { name: "leak.txt", content } });
  expect(report.text).toContain("No evidence was found");
});
