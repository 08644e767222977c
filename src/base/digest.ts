import { createHash, timingSafeEqual } from "node:crypto";

/** SHA-256 in hexadecimal. */
export function digest(content: string | Buffer): string {
  return createHash("sha256").update(content).digest("hex");
}

/** Compares in constant time. Digests have one length, so it does not give away the secret's either. */
export function isSameSecret(given: string, secret: string): boolean {
  return timingSafeEqual(Buffer.from(digest(given)), Buffer.from(digest(secret)));
}
