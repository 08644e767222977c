import { createCipheriv, createDecipheriv, createHmac, randomBytes } from "node:crypto";

export interface Vault {
  seal(text: string): string;
  /** Throws if the text was altered, or sealed with another key. */
  open(sealed: string): string;
  /** A keyed hash, for finding a secret value without storing it. */
  fingerprint(...parts: string[]): string;
  /** A key of its own for each purpose. */
  keyFor(purpose: string): Buffer;
}

const IV_BYTES = 12;
const TAG_BYTES = 16;

export function createVault(secret: string): Vault {
  const keyFor = (purpose: string): Buffer => createHmac("sha256", secret).update(`shopbell:${purpose}`).digest();
  const sealingKey = keyFor("seal");
  const hashingKey = keyFor("fingerprint");
  return {
    keyFor,
    fingerprint: (...parts) => createHmac("sha256", hashingKey).update(JSON.stringify(parts)).digest("base64url"),
    seal(text) {
      const iv = randomBytes(IV_BYTES);
      const cipher = createCipheriv("aes-256-gcm", sealingKey, iv);
      return Buffer.concat([iv, cipher.update(text), cipher.final(), cipher.getAuthTag()]).toString("base64url");
    },
    open(sealed) {
      const bytes = Buffer.from(sealed, "base64url");
      const iv = bytes.subarray(0, IV_BYTES);
      const decipher = createDecipheriv("aes-256-gcm", sealingKey, iv, { authTagLength: TAG_BYTES });
      decipher.setAuthTag(bytes.subarray(-TAG_BYTES));
      return Buffer.concat([decipher.update(bytes.subarray(IV_BYTES, -TAG_BYTES)), decipher.final()]).toString();
    },
  };
}
