import { createHmac, timingSafeEqual } from "node:crypto";
import type { WebhookRequest } from "../marketplace.ts";

const SIGNATURE = /^[0-9a-f]{64}$/i;

function hmac(body: Buffer | string, secret: string): Buffer {
  return createHmac("sha256", secret).update(body).digest();
}

/** The value that Polymart puts in `X-Polymart-Signature`. */
export function sign(body: Buffer | string, secret: string): string {
  return hmac(body, secret).toString("hex");
}

export function isSigned(request: Pick<WebhookRequest, "headers" | "body">, secrets: readonly string[]): boolean {
  const header = request.headers["x-polymart-signature"];
  if (typeof header !== "string" || !SIGNATURE.test(header)) return false;
  const claimed = Buffer.from(header, "hex");
  // Anybody can sign with an empty secret.
  return secrets.some((secret) => secret !== "" && timingSafeEqual(claimed, hmac(request.body, secret)));
}
