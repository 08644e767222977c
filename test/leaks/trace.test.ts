import { createHash, createHmac } from "node:crypto";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { BUILT_IN_NAMES } from "../../src/leaks/catalogue.ts";
import { stampFile } from "../../src/leaks/stamp/stamp.ts";
import { traceFile } from "../../src/leaks/trace/trace.ts";
import { buildJar, classWith, nest, requireJava, zipOf } from "../support/jars.ts";
import { request, seconds, signed } from "../support/webhooks.ts";
import { startWorld } from "../support/world.ts";
import { caseFile, tarOf } from "./archives.ts";

const SECRET = "placeholder-secret";
const PROOF = {
  token: "R7yfU-fBr5qQ3fXKdy55voOA",
  productId: "4",
  userId: "42",
  nonce: "312075040",
  injectVersion: "1",
  agent: "0",
  time: "1797739202",
};
const LABELLED = {
  download_token: PROOF.token,
  user_id: PROOF.userId,
  resource_id: PROOF.productId,
  nonce: PROOF.nonce,
  inject_version: PROOF.injectVersion,
  download_agent: PROOF.agent,
  download_time: PROOF.time,
};
const query = (changes = {}) => `check?${new URLSearchParams({ ...LABELLED, ...changes })}`;

async function shop() {
  const world = await startWorld({ env: { POLYMART_PLACEHOLDER_SECRETS: SECRET } });
  await world.sell("4");
  world.polymart.addDownload(PROOF);
  return Object.assign(world, {
    async mark(): Promise<string> {
      const body = JSON.stringify({ user: 42, product: 4, nonce: 1, license: "Some-License", time: seconds() });
      return JSON.parse((await request(`${world.url}/placeholders/polymart/home`, signed(body, SECRET))).text).value;
    },
    said: async (content: Buffer | string, name = "leak") =>
      (await world.seller.command("trace", { file: { name, content: Buffer.from(content) } })).text,
    async report(content: Buffer | string) {
      const traced = await traceFile(world.services, world.home, {
        name: "leak",
        load: async () => Buffer.from(content),
      });
      if (traced.status !== "ok") throw new Error(traced.reason);
      return traced.report;
    },
  });
}

test("a file that was not opened leads with that and with what to do, and never blames the obfuscator", async () => {
  const world = await shop();
  const starting = (hex: string) => Buffer.concat([Buffer.from(hex, "hex"), Buffer.alloc(40, 7)]);
  const lastPart = await zipOf({ a: "x" });
  lastPart.fill(7, 0, 4).writeUInt16LE(2, lastPart.length - 18);
  const closed: [Buffer, string][] = [
    [caseFile("leak.7z"), "cannot open 7z"],
    [caseFile("leak.tar.bz2"), "cannot open bzip2"],
    [caseFile("leak-password-pw.zip"), "with its password"],
    [caseFile("leak-deflate64.zip"), "unusual method"],
    [starting("526172211a070100"), "cannot open RAR"],
    [starting("fd377a585a00"), "cannot open xz"],
    [starting("28b52ffd"), "cannot open zstd"],
    [Buffer.concat([starting("4d5a"), caseFile("leak.7z")]), "cannot open 7z"],
    [gzipSync(tarOf({ "a.txt": caseFile("leak.7z") })), "cannot open 7z"],
    [lastPart, "split zip"],
  ];
  for (const [content, advice] of closed) {
    const text = await world.said(content, "plugin.jar");
    expect(text).toMatch(/^\W*The file was not searched\W+Not searched.*Unpack.*trace the jar/s);
    expect(text).toContain(advice);
    expect(text).not.toMatch(/obfuscator|No evidence|Everything else/);
  }
  const mixed = await world.report(await zipOf({ "readme.txt": "Hello", "a.bin": caseFile("leak.7z") }));
  expect(mixed.notes).toEqual([expect.stringContaining("Not searched: leak › a.bin")]);
  expect(mixed.unsearched).toEqual({ whole: false, notes: mixed.notes });
  const marked = await world.said(await zipOf({ a: await world.mark(), b: caseFile("leak.7z") }));
  expect(marked).toMatch(/Traced to a buyer.*Not searched: leak › b/s);

  const opened = await world.report(caseFile("leak.tar.gz"));
  expect([opened.unsearched, opened.notes[0]]).toEqual([
    null,
    expect.stringContaining("looks like one of Shopbell's marks"),
  ]);
  expect((await world.report(await zipOf({ "a.7z": "BZh, just text" }))).unsearched).toBeNull();
  const program = Buffer.concat([starting("4d5a"), starting("377abcaf271c"), starting("526172211a0700")]);
  expect((await world.report(program)).unsearched).toBeNull();
});

test("labelled verify-token values in a file are proof, however they are written", async () => {
  const world = await shop();
  const pairs = Object.entries(LABELLED);
  const forms = [
    caseFile("builtin-values-only.jar"),
    query().replaceAll("&", "&amp;"),
    query().replaceAll("=", "\u00a0=\u00a0"),
    JSON.stringify(JSON.stringify(LABELLED)),
    Buffer.from(`\uFEFF${JSON.stringify(LABELLED, null, 2)}`, "utf16le"),
    pairs.map(([name, value]) => `<${name}>${value}</${name}>`).join("\n"),
    `mysql:\r\n  user: root\r\n  timestamp: 5\r\n${pairs.map(([name, value]) => `${name}: '${value}'`).join("\r\n")}`,
    `${pairs
      .toReversed()
      .map(([name, value]) => `POLYMART_${name.toUpperCase()}=${value}`)
      .join("\n")}\nnonce=other`,
    `verifyToken = "${PROOF.token}"; user = 42; resource = 4; nonce = 312075040; injectVer = 1; agent = 0; timestamp = ${PROOF.time};`,
    `${query({ download_token: "decoy", user_id: 8 })} ${query()}`,
    " ".repeat(65_500) + query(),
  ];
  for (const form of forms) {
    const { buyer, evidence } = await world.report(await nest(form, "a"));
    expect(buyer, form.toString()).toMatchObject({ userId: "42", account: "polymart:42", product: "polymart:4" });
    expect(evidence[0]).toMatchObject({ kind: "verify-token", strength: "proof" });
  }
  const text = await world.said(caseFile("builtin-values-only.jar"));
  expect([text.includes("**Proof**, user 42"), text.includes("obfuscator"), text.includes(PROOF.token)]).toEqual([
    true,
    false,
    false,
  ]);

  const checks = () => world.polymart.requests.filter(({ action }) => action === "verifyPurchase");
  const calls = checks().length;
  expect(await world.said(query({ resource_id: 5 }))).toContain("not in this shop");
  expect(await world.said(query({ nonce: "" }))).toContain("lacks nonce");
  expect(await world.said("download_token=abc")).not.toContain("verify token");
  expect(checks()).toHaveLength(calls);
  const stuffed = Array.from({ length: 200 }, (_, n) => query({ download_token: `t${n}` })).join(" ");
  expect(await world.said(stuffed)).toContain("too many verify tokens");
  expect(checks()).toHaveLength(calls + 10);
  const framed = await world.report(query({ user_id: 8 }));
  expect([framed.buyer, framed.notes]).toEqual([null, [expect.stringContaining("does not accept")]]);
  world.polymart.fault = "500";
  expect((await world.report(query())).notes).toEqual([expect.stringContaining("Try again later")]);
});

test("labels and values that javac keeps as separate strings are read too", async (context) => {
  requireJava(context);
  const world = await shop();
  const strings = Object.entries(LABELLED).flatMap((pair) => pair.map((text) => JSON.stringify(text)));
  expect((await world.report(await buildJar([`java.util.Map.of(${strings.join()})`]))).buyer?.userId).toBe("42");
});

test("a plain user number is a weak lead that names nobody and contradicts nothing", async () => {
  const world = await shop();
  const leads = ["user_id=42", '{"userId": 42}', classWith("https://polymart.org/user/42"), "voxel.shop/user/ann.42"];
  for (const lead of leads) {
    const { buyer, evidence } = await world.report(lead);
    expect([buyer, evidence]).toMatchObject([null, [{ kind: "user-id", strength: "weak", userId: "42" }]]);
  }
  const others = [
    "https://api.spigotmc.org/legacy/premium.php?user_id=42&resource_id=4",
    "https://example.com/user/42 discord_user_id=42 user_id=123456789012345678 user_id=4.2",
  ];
  for (const other of others) expect((await world.report(other)).evidence).toEqual([]);
  const authored = await world.report(`${await world.mark()} website: https://polymart.org/user/1`);
  expect([authored.buyer?.userId, authored.disagreements]).toEqual(["42", []]);
});

test("only Polymart's own placeholders say that a copy is not from Polymart, and never beside proof", async () => {
  const world = await shop();
  const mark = await world.mark();
  const replacements = { values: new Map([["BUILD", mark]]), names: [...BUILT_IN_NAMES, "BUILD"] };
  const stamped = await stampFile("in", caseFile("two-stores.yml"), replacements);
  if (stamped.outcome !== "stamped") throw new Error(stamped.problem.cause);
  for (const proven of [stamped.bytes, `${mark} %%__LICENSE__%% %%__POLYMART__%%`])
    expect(await world.said(proven)).toMatch(/^(?!.*did not come from).*\*\*Proof\*\*, user 42/s);
  for (const other of ["%%__BUILTBYBIT__%%", "%%__SONGODA__%%"])
    expect((await world.report(other)).notes[0]).toMatch(new RegExp(`^(?!.*did not come from).*${other}`));
  expect(await world.said("%%__USER__%%")).toContain("did not come from a paid Polymart download");
});

test("a file that BuiltByBit stamped never points at the Polymart user with the same number", async () => {
  const world = await shop();
  await world.buyer("42", "4");
  await world.seller.submitId("setup:save:add", { hmacKeys: "my key" });
  const hashes = [createHash("sha256"), createHmac("sha256", "my key")].map((hash) => hash.update("42").digest("hex"));
  const numbers = `https://polymart.org/user/42 ${hashes.join(" ")}`;
  const signs: [string, string | undefined][] = [
    ["builtbybit: 'true'", "builtbybit:42"],
    [query({ download_token: "", nonce: "0f".repeat(16) }), "builtbybit:42"],
    ["true %%__POLYMART__%%", undefined],
    ["%%__PRODUCT_VERSION__%%", undefined],
  ];
  for (const [sign, account] of signs) {
    const jar = await zipOf({ "A.class": classWith(numbers), "B.class": classWith(sign) });
    const { buyer, evidence } = await world.report(jar);
    expect([buyer, evidence.map((piece) => [piece.strength, piece.userId, piece.account])]).toEqual([
      null,
      Array(3).fill(["weak", undefined, account]),
    ]);
    expect(await world.said(jar)).not.toMatch(/user 42|buyer42/);
  }
  // A link that both marketplaces' copies carry is no sign, and a planted sign does not shield a marked download.
  const own = await world.report(`${numbers} builtbybit.com/members/42 %%__BUILTBYBIT__%%`);
  const planted = await world.report(`${numbers} builtbybit=true ${await world.mark()}`);
  expect([own.buyer?.account, planted.buyer?.account]).toEqual(["polymart:42", "polymart:42"]);

  const links = "builtbybit.com/members/42 polymart.org/user/42";
  expect((await world.report(links)).evidence.map(({ userId }) => userId)).toEqual([undefined]);
  const member = await world.report("builtbybit.com/members/ann.42/ BuiltByBit=true");
  expect([member.evidence[0]?.account, member.notes]).toEqual(["builtbybit:42", [expect.stringContaining("support")]]);

  const products = world.home.products.flatMap((product) => [product, { ...product, id: "builtbybit:4" }]);
  const onBoth = async (text: string) => {
    const file = { name: "leak", load: async () => Buffer.from(text) };
    const traced = await traceFile(world.services, { ...world.home, products }, file);
    return traced.status === "ok" && traced.report.evidence.map(({ userId }) => userId);
  };
  expect([await onBoth("user_id=42"), await onBoth("user_id=42&polymart=1")]).toEqual([[undefined], ["42"]]);
});

test("a pasted license is traced however it is labelled or quoted", async () => {
  const world = await shop();
  await world.mark();
  for (const value of ["Key: Some-License", "||Some\u2011License||.", "my key is «some - license»", "Some-License"]) {
    const { text } = await world.seller.command("trace", { value });
    expect(text.match(/\*\*Strong\*\*, user 42: The license/g), value).toHaveLength(1);
  }
  expect((await world.seller.command("trace", { value: "Phrase: blue cats run" })).text).toContain("%%__PHRASE__%%");
});
