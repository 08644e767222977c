import type { KeyObject } from "node:crypto";
import { existsSync } from "node:fs";
import { parseArgs } from "node:util";
import { OperatorError } from "../base/problem.ts";
import { decodeTextFile, printable } from "../base/text.ts";
import { readInputFile } from "../leaks/archive/input-file.ts";
import { decodeSignature, readPublicKey, type SignedDownload } from "../leaks/signature.ts";

const USAGE = "shopbell signature <value> --key <public key>";
const HELP = [
  `Usage: ${USAGE}`,
  "",
  "Decodes a %%__SIGNATURE__%% value. Exits with 1 if the key does not open it.",
  "",
  "  --key <public key>  the product's %%__RSA_PUBLIC_KEY__%% (base64 or PEM), or a file that holds it",
];

const KEY_PROBLEMS = {
  "private-key": "--key is a private key. Give the product's public key.",
  "not-rsa": "--key is not an RSA key. Give the product's %%__RSA_PUBLIC_KEY__%% value.",
  malformed:
    "--key is neither a public key nor a file that holds just one. Check the path, or copy all 392 characters of the key.",
};
const FAILURES = {
  "wrong-key": "This key does not open the signature: it belongs to another product, or the signature was altered.",
  "not-a-download": "This key opens the signature, but it does not hold the details of a Polymart download.",
};

export async function run(args: string[], io: { print(line: string): void }): Promise<number> {
  if (args.includes("--help") || args.includes("-h")) {
    for (const line of HELP) io.print(line);
    return 0;
  }
  const { value, key } = parse(args);
  const reading = decodeSignature(value, await loadKey(key));
  if (reading.outcome === "malformed") {
    throw new OperatorError("The value is not a whole signature. Copy all of it: Polymart's have 342 characters.");
  }
  for (const line of reading.outcome === "valid" ? describe(reading.download) : [FAILURES[reading.outcome]]) {
    io.print(printable(line, { evidence: true }));
  }
  return reading.outcome === "valid" ? 0 : 1;
}

function parse(args: string[]): { value: string; key: string } {
  // One signature in 64 starts with a dash, and so does PEM, so nothing but --key counts as an option.
  const keyAt = args.findIndex((arg) => arg === "--key" || arg.startsWith("--key="));
  const keyArgs = keyAt < 0 ? [] : args.slice(keyAt, keyAt + (args[keyAt] === "--key" ? 2 : 1));
  const { key } = parseArgs({ args: keyArgs, options: { key: { type: "string" } }, strict: false }).values;
  const [value, ...extra] = args.toSpliced(keyAt, keyArgs.length).filter((arg) => arg !== "--");
  if (value && extra.length === 0 && typeof key === "string") return { value, key };
  throw new OperatorError(`Give one signature and its key, in quotes if they hold spaces: ${USAGE}`);
}

async function loadKey(keyOrPath: string): Promise<KeyObject> {
  const reading = readPublicKey(existsSync(keyOrPath) ? decodeTextFile(await readInputFile(keyOrPath)) : keyOrPath);
  if (reading.outcome === "valid") return reading.key;
  throw new OperatorError(KEY_PROBLEMS[reading.outcome]);
}

function describe(download: SignedDownload): string[] {
  return [
    `User:            ${download.userId}`,
    `Product:         ${download.productId}`,
    `Version:         ${download.version}`,
    `Downloaded:      ${new Date(download.downloadedAt).toISOString()} (${download.downloadedAt / 1000})`,
    `Nonce:           ${download.nonce}`,
    `Agent:           ${download.agent}`,
    `Inject version:  ${download.injectVersion}`,
    "This is proof only if the key came from your own download: anyone can plant a key and a signature in a file.",
  ];
}
