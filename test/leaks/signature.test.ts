import { generateKeyPairSync, privateEncrypt } from "node:crypto";
import { expect, test } from "vitest";
import { decodeSignature, encodeSignature, readPublicKey } from "../../src/leaks/signature.ts";
import { VENDOR_KEY, VENDOR_SIGNATURE } from "./examples.ts";

const reading = readPublicKey(VENDOR_KEY);
if (reading.outcome !== "valid") throw new Error("The example key was not read.");
const vendorKey = reading.key;
const other = generateKeyPairSync("rsa", { modulusLength: 2048 });
const download = {
  injectVersion: "1",
  version: "1.0.4",
  userId: "1",
  productId: "4",
  nonce: "7318",
  agent: "0",
  downloadedAt: 1_595_627_584_000,
};

test("Polymart's example decodes to the documented values", () => {
  expect(decodeSignature(VENDOR_SIGNATURE, vendorKey)).toEqual({ outcome: "valid", download });
});

const pem = vendorKey.export({ format: "pem", type: "spki" }).toString();
test.each([
  ["ordinary base64", Buffer.from(VENDOR_KEY, "base64url").toString("base64")],
  ["PEM with CRLF", pem.replaceAll("\n", "\r\n")],
  ["PEM from a JSON string", JSON.stringify(pem)],
  ["PKCS#1 PEM", vendorKey.export({ format: "pem", type: "pkcs1" }).toString()],
  ["quotes and stray spaces", ` “${VENDOR_KEY.slice(0, 70)}\n ${VENDOR_KEY.slice(70)}”;\u200b`],
])("a key in %s is the same key", (_, text) => {
  expect(readPublicKey(text)).toMatchObject({ outcome: "valid", text: VENDOR_KEY });
});

test("what is not an RSA public key is told apart", () => {
  const curve = generateKeyPairSync("ed25519").publicKey.export({ format: "pem", type: "spki" });
  const secret = other.privateKey.export({ format: "pem", type: "pkcs8" });
  const outcomes = ["", VENDOR_KEY.slice(0, 300), curve, secret].map((text) => readPublicKey(String(text)).outcome);
  expect(outcomes).toEqual(["malformed", "malformed", "not-rsa", "private-key"]);
});

test("a cut, altered, foreign or meaningless signature yields no download", () => {
  const meaningless = privateEncrypt(other.privateKey, Buffer.from('{"user":"1"}')).toString("base64url");
  expect(decodeSignature(VENDOR_SIGNATURE.slice(9), vendorKey).outcome).toBe("malformed");
  expect(decodeSignature(`A${VENDOR_SIGNATURE.slice(1)}`, vendorKey).outcome).toBe("wrong-key");
  expect(decodeSignature(VENDOR_SIGNATURE, other.publicKey).outcome).toBe("wrong-key");
  expect(decodeSignature(meaningless, other.publicKey).outcome).toBe("not-a-download");
});

test("a test signature decodes again, unless its values do not fit", () => {
  const value = encodeSignature(download, other.privateKey) ?? "";
  expect(decodeSignature(value, other.publicKey)).toEqual({ outcome: "valid", download });
  expect(encodeSignature({ ...download, version: "9".repeat(200) }, other.privateKey)).toBeUndefined();
});
