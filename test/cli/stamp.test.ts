import { createHash, createHmac } from "node:crypto";
import { readdir, readFile, symlink, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "vitest";
import { OperatorError } from "../../src/base/problem.ts";
import { run } from "../../src/cli/stamp.ts";
import { BUILT_IN_NAMES, placeholderOf } from "../../src/leaks/catalogue.ts";
import { decodeSignature, readPublicKey } from "../../src/leaks/signature.ts";
import { buildJar, nest, requireJava, runJar, scratchFolder, unzip, zipOf } from "../support/jars.ts";
import { shopbell } from "../support/process.ts";

const ALL = JSON.stringify(Object.fromEntries(BUILT_IN_NAMES.map((name) => [name, placeholderOf(name)])));

async function stamp(content: Buffer | string, ...args: string[]) {
  const folder = await scratchFolder();
  await writeFile(join(folder, "in"), content);
  const lines: string[] = [];
  const code = await run([join(folder, "in"), "--out", join(folder, "out"), ...args], { print: (l) => lines.push(l) });
  return { code, output: lines.join("\n"), bytes: await readFile(join(folder, "out")) };
}

async function onlyEntry(zip: Buffer) {
  return (await unzip(zip))[0]?.content ?? Buffer.alloc(0);
}

test("a jar stamped inside two archives runs on a real JVM", async (context) => {
  requireJava(context);
  const jar = await buildJar(['"%%__USERNAME__%%"', '"user %%__USER__%% has " + args.length + " of %%__RESOURCE__%%"']);
  const options = ["--user", "42", "--username", "Zoë 😀", "--product", "4"];
  const { bytes, output } = await stamp(await nest(jar, "plugin.jar", "inner.zip"), ...options);
  expect(await runJar(await onlyEntry(await onlyEntry(bytes)))).toEqual(["Zoë 😀", "user 42 has 0 of 4"]);
  expect(output).toContain("in › inner.zip › plugin.jar › com/example/Main.class\n  %%__USERNAME__%% replaced");
});

test("every built-in placeholder gets a value, and the signature agrees with them", async () => {
  const options = ["--user=7", "--product=4", "--version=2.1", "--nonce=99", "--timestamp=1700000000"];
  const { bytes, output, code } = await stamp(ALL, ...options, "--license=My+Own/Key");
  const values = JSON.parse(bytes.toString());
  expect([code, bytes.includes("%%")]).toEqual([0, false]);
  expect(values).toMatchObject({ RESOURCE: "4", RESOURCE_VERSION: "2.1", POLYMART: "1", LICENSE: "My+Own/Key" });
  const unique = BUILT_IN_NAMES.filter((name) => /^(LICENSE|PHRASE)/.test(name)).map((name) => values[name]);
  expect(new Set(unique).size).toBe(22);
  expect(unique.filter((value) => output.includes(value))).toEqual([]);
  expect(output).toContain(`Test public key: ${values.RSA_PUBLIC_KEY}`);
  const key = readPublicKey(values.RSA_PUBLIC_KEY);
  expect(key.outcome === "valid" && decodeSignature(values.SIGNATURE, key.key)).toMatchObject({
    download: { userId: "7", productId: "4", version: "2.1", nonce: "99", downloadedAt: 1_700_000_000_000 },
  });
});

test.each([["--logged-out"], ["--user", "-1"]])(
  "a free download with %s gets only the free values",
  async (...args) => {
    const values = Object.entries(JSON.parse((await stamp(ALL, "--free", "--timestamp=5", ...args)).bytes.toString()));
    expect(Object.fromEntries(values.filter(([name, value]) => value !== placeholderOf(name)))).toEqual({
      ...{ USER: "-1", USERNAME: "-1", PRODUCT: "1", RESOURCE: "1", UPLOAD: "1", POLYMART: "1", TIMESTAMP: "5" },
      ...{ PRODUCT_VERSION: "1.0.0", RESOURCE_VERSION: "1.0.0" },
    });
  },
);

test("custom placeholders are replaced, and their keys and values stay out of the output", async () => {
  const options = ["--constant=A=hush=1", "--sha256=%%__B__%%=%%__USER__%%", "--hmac=C=USER:hush:2", "--constant=D=x"];
  const { bytes, output } = await stamp("%%__A__%% %%__B__%% %%__C__%%", "--user=7", ...options);
  const hashes = [createHash("sha256"), createHmac("sha256", "hush:2")].map((hash) => hash.update("7").digest("hex"));
  expect(bytes.toString().split(" ")).toEqual(["hush=1", ...hashes]);
  expect(output).not.toContain("hush");
  expect(output).toContain("Warning: %%__D__%% is nowhere in the file.");
});

test("an entry larger than the whole JavaScript heap is stamped", async () => {
  const folder = await scratchFolder();
  const text = Buffer.concat([Buffer.alloc(64 * 1024 * 1024, "100% text "), Buffer.from("%%__USER__%%")]);
  await writeFile(join(folder, "in.zip"), await zipOf({ "big.txt": text }));
  const env = { NODE_OPTIONS: "--max-old-space-size=40" };
  const { code } = await shopbell(["stamp", "in.zip", "--out", "out.zip", "--user", "42"], { env, cwd: folder });
  expect(code).toBe(0);
  const stamped = await onlyEntry(await readFile(join(folder, "out.zip")));
  expect(stamped.equals(Buffer.concat([text.subarray(0, -12), Buffer.from("42")]))).toBe(true);
});

test("--test-key keeps the key pair between runs", async () => {
  const path = join(await scratchFolder(), "key.pem");
  const keyWith = async (...args: string[]) => (await stamp("%%__RSA_PUBLIC_KEY__%%", ...args)).bytes.toString();
  const first = await keyWith("--test-key", path);
  expect(await keyWith("--test-key", path)).toBe(first);
  expect(await keyWith()).not.toBe(first);
});

test("an entry's name cannot send control characters to the terminal", async () => {
  expect((await stamp(await zipOf({ "\x1b[2J": "%%__USER__%%" }))).output).toContain("in › \uFFFD[2J");
});

test("the input is never overwritten, and a refusal leaves the old output alone", async () => {
  const folder = await scratchFolder();
  const [input, link, out] = ["in", "link", "out"].map((name) => join(folder, name)) as [string, string, string];
  await writeFile(input, (await zipOf({ a: "%%__USER__%%" })).subarray(0, 60));
  await writeFile(out, "old");
  await symlink(input, link);
  const io = { print: () => {} };
  await expect(run([link, "--out", input], io)).rejects.toThrow("would overwrite");
  await expect(run([input, "--out", out], io)).rejects.toThrow("damaged archive");
  await expect(run([out, "--out", join(folder, "no", "x")], io)).rejects.toThrow("folder does not exist");
  await expect(run([join(folder, "no"), "--out", out], io)).rejects.toThrow("no such file");
  expect([await readFile(out, "utf8"), await readdir(folder)]).toEqual(["old", ["in", "link", "out"]]);
});

test.each([
  ["--usr=1", "See shopbell stamp --help"],
  ["--user=Ann", "--user must be a whole number"],
  ["--logged-out", "Add --free"],
  ["--hmac=A=USER", "NAME=SOURCE:key"],
  ["--sha256=A=USR", "is not a placeholder"],
  ["--constant=USER=1", "already exists"],
  ["--external=A=nowhere", "signing secret"],
  [`--version=${"9".repeat(200)}`, "too long to fit in a signature"],
  ["second.jar", "Name one file"],
])("mistake %# is explained", async (arg, message) => {
  const result = stamp("", arg);
  await expect(result).rejects.toThrow(OperatorError);
  await expect(result).rejects.toThrow(message);
});

test("the manual describes every option in --help", async () => {
  const lines: string[] = [];
  await run(["--help"], { print: (line) => lines.push(line) });
  const options = lines.join().match(/--[a-z][\w-]+/g) ?? [];
  const manual = await readFile(new URL("../../docs/stamp.md", import.meta.url), "utf8");
  expect(options).toContain("--external");
  expect(options.filter((option) => !manual.includes(option))).toEqual([]);
});
