import { constants, createPublicKey, type KeyObject, privateEncrypt, publicDecrypt } from "node:crypto";
import * as z from "zod";

export type PublicKeyReading =
  /** `text` is the key as Polymart writes it, so two spellings of one key compare equal. */
  { outcome: "valid"; key: KeyObject; text: string } | { outcome: "private-key" | "not-rsa" | "malformed" };

export interface SignedDownload {
  injectVersion: string;
  version: string;
  userId: string;
  productId: string;
  nonce: string;
  agent: string;
  /** Milliseconds since the epoch. */
  downloadedAt: number;
}

export type SignatureReading =
  | { outcome: "valid"; download: SignedDownload }
  /** `wrong-key` also covers an altered signature: RSA cannot tell the two apart. */
  | { outcome: "malformed" | "wrong-key" | "not-a-download" };

const LONGEST_TEXT = 16_384;
const field = z.union([z.string(), z.number()]).transform(String);
const payloadSchema = z.object({
  ver: field,
  resource_ver: field,
  user: field,
  resource: field,
  nonce: field,
  agent: field,
  timestamp: field.pipe(z.string().regex(/^\d{1,11}$/)),
});

/** Reads an RSA public key given as websafe base64, ordinary base64 or PEM. */
export function readPublicKey(text: string): PublicKeyReading {
  if (text.includes("PRIVATE KEY-----")) return { outcome: "private-key" };
  const pem = /-----BEGIN (RSA )?PUBLIC KEY-----([^-]*)-----END/.exec(text.slice(0, LONGEST_TEXT));
  const der = decodeBase64(pem?.[2] ?? text);
  if (!der) return { outcome: "malformed" };
  try {
    const key = createPublicKey({ key: der, format: "der", type: pem?.[1] ? "pkcs1" : "spki" });
    return key.asymmetricKeyType === "rsa"
      ? { outcome: "valid", key, text: publicKeyText(key) }
      : { outcome: "not-rsa" };
  } catch {
    return { outcome: "malformed" };
  }
}

export function publicKeyText(key: KeyObject): string {
  return key.export({ format: "der", type: "spki" }).toString("base64url");
}

export function decodeSignature(value: string, key: KeyObject): SignatureReading {
  const bytes = decodeBase64(value);
  const keyBytes = Math.ceil((key.asymmetricKeyDetails?.modulusLength ?? 0) / 8);
  if (bytes?.length !== keyBytes) return { outcome: "malformed" };
  let json: string;
  try {
    json = publicDecrypt({ key, padding: constants.RSA_PKCS1_PADDING }, bytes).toString();
  } catch {
    return { outcome: "wrong-key" };
  }
  try {
    const { ver, resource_ver, user, resource, nonce, agent, timestamp } = payloadSchema.parse(JSON.parse(json));
    const download = { injectVersion: ver, version: resource_ver, userId: user, productId: resource, nonce, agent };
    return { outcome: "valid", download: { ...download, downloadedAt: Number(timestamp) * 1000 } };
  } catch {
    return { outcome: "not-a-download" };
  }
}

/** Signs as Polymart does. Undefined when the values do not fit in one RSA block. */
export function encodeSignature(download: SignedDownload, privateKey: KeyObject): string | undefined {
  const payload: z.input<typeof payloadSchema> = {
    ver: download.injectVersion,
    resource_ver: download.version,
    user: download.userId,
    resource: download.productId,
    nonce: download.nonce,
    agent: download.agent,
    timestamp: String(Math.floor(download.downloadedAt / 1000)),
  };
  const json = Buffer.from(JSON.stringify(payload));
  const paddingBytes = 11;
  if (json.length + paddingBytes > (privateKey.asymmetricKeyDetails?.modulusLength ?? 0) / 8) return undefined;
  return privateEncrypt({ key: privateKey, padding: constants.RSA_PKCS1_PADDING }, json).toString("base64url");
}

function decodeBase64(text: string): Buffer | undefined {
  if (text.length > LONGEST_TEXT) return undefined;
  const bare = text.replace(/\\[nr]|[\s"'`‘’“”,;\p{Cf}\p{Cc}]/gu, "");
  return /^[\w+/-]+={0,2}$/.test(bare) ? Buffer.from(bare, "base64") : undefined;
}
