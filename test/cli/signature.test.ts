import { generateKeyPairSync } from "node:crypto";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "vitest";
import { OperatorError } from "../../src/base/problem.ts";
import { run } from "../../src/cli/signature.ts";
import { encodeSignature } from "../../src/leaks/signature.ts";
import { VENDOR_KEY, VENDOR_SIGNATURE } from "../leaks/examples.ts";
import { scratchFolder } from "../support/jars.ts";

async function signature(...args: string[]) {
  const lines: string[] = [];
  return { code: await run(args, { print: (line) => lines.push(line) }), output: lines.join("\n") };
}

test("Polymart's example is decoded, with the key given directly or in a file that Notepad saved", async () => {
  const path = join(await scratchFolder(), "key.txt");
  await writeFile(path, `\uFEFF"${VENDOR_KEY}"\r\n`, "utf16le");
  const direct = await signature(VENDOR_SIGNATURE, "--key", VENDOR_KEY);
  expect(direct).toEqual({ code: 0, output: expect.stringMatching(/User: +1\nProduct: +4\n.*1\.0\.4\n.*2020-07-24/) });
  expect(await signature(`--key=${path}`, VENDOR_SIGNATURE)).toEqual(direct);
});

test("a value and a key may start with a dash, and control characters are not printed", async () => {
  const { publicKey, privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  const download = { injectVersion: "1", version: "\x1b[2J", userId: "9", productId: "4", agent: "0", downloadedAt: 0 };
  const pem = publicKey.export({ format: "pem", type: "spki" }).toString();
  // Few keys can make a signature that starts with a dash, so the dashes are put in afterwards.
  const value = encodeSignature({ ...download, nonce: "1" }, privateKey) ?? "";
  expect(await signature(value, "--key", pem)).toEqual({ code: 0, output: expect.stringContaining("\uFFFD[2J") });
  for (const start of ["-h", "--"]) {
    const result = await signature(start + value.slice(2), "--key", pem);
    expect(result).toEqual({ code: 1, output: expect.stringContaining("does not open") });
  }
});

test.each([
  [[VENDOR_SIGNATURE], "Give one signature and its key"],
  [[VENDOR_SIGNATURE, "--key"], "Give one signature and its key"],
  [[VENDOR_SIGNATURE, "--key", "missing.pem"], "Check the path"],
  [["abc", "--key", VENDOR_KEY], "342 characters"],
])("mistake %# is explained", async (args, message) => {
  const result = signature(...args);
  await expect(result).rejects.toThrow(OperatorError);
  await expect(result).rejects.toThrow(message);
});

test("--help shows the usage", async () => {
  expect(await signature("--help")).toEqual({ code: 0, output: expect.stringContaining("--key <public key>") });
});
