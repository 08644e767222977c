import { createPublicKey, type KeyObject, randomBytes, randomInt } from "node:crypto";
import { OperatorError } from "../../base/problem.ts";
import { isPaidOnly, NUMBERS, type UnnumberedName } from "../catalogue.ts";
import { encodeSignature, publicKeyText, type SignedDownload } from "../signature.ts";

export interface TestDownload extends SignedDownload {
  username: string;
  uploadId: string;
  license: string;
  free: boolean;
}

/** Replacement text by placeholder name. */
export type Values = ReadonlyMap<string, string>;

const LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
const ADJECTIVES = ["quiet", "brave", "tidy", "golden", "patient", "sleepy", "clever", "distant", "gentle", "merry"];
const ANIMALS = ["otters", "herons", "foxes", "badgers", "moths", "whales", "goats", "wrens", "toads", "hares"];
const ACTIONS = ["wander north", "gather early", "wait outside", "travel light", "sing softly", "rest here"];

export function builtInValues(download: TestDownload, privateKey: KeyObject): Values {
  const unnumbered: Record<UnnumberedName, string> = {
    USER: download.userId,
    USERNAME: download.username,
    PRODUCT: download.productId,
    RESOURCE: download.productId,
    PRODUCT_VERSION: download.version,
    RESOURCE_VERSION: download.version,
    UPLOAD: download.uploadId,
    POLYMART: "1",
    TIMESTAMP: String(Math.floor(download.downloadedAt / 1000)),
    NONCE: download.nonce,
    VERIFY_TOKEN: randomBytes(18).toString("base64url"),
    LICENSE: download.license,
    PHRASE: phrase(0),
    AGENT: download.agent,
    INJECT_VER: download.injectVersion,
    RSA_PUBLIC_KEY: publicKeyText(createPublicKey(privateKey)),
    SIGNATURE: signature(download, privateKey),
  };
  const numbered = NUMBERS.flatMap((n): [string, string][] => [
    [`LICENSE_${n}`, randomLicense()],
    [`PHRASE_${n}`, phrase(n)],
  ]);
  const all = [...Object.entries(unnumbered), ...numbered];
  return new Map(all.filter(([name]) => !(download.free && isPaidOnly(name))));
}

/** In the form of the one license that Polymart has published: letters in groups of 4, 2 and 4. */
export function randomLicense(): string {
  return [4, 2, 4].map((length) => Array.from({ length }, () => pick(LETTERS)).join("")).join("-");
}

/** The count keeps the numbered phrases of one download apart. */
function phrase(n: number): string {
  const count = "two three four five six seven eight nine ten eleven twelve".split(" ")[n];
  return `${count} ${pick(ADJECTIVES)} ${pick(ANIMALS)} ${pick(ACTIONS)}`;
}

function pick(choices: string | string[]): string {
  return choices[randomInt(choices.length)] ?? "";
}

function signature(download: TestDownload, privateKey: KeyObject): string {
  const value = encodeSignature(download, privateKey);
  if (value) return value;
  throw new OperatorError("The version, user, product and nonce are too long to fit in a signature. Shorten them.");
}
