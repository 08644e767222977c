import type { IncomingMessage } from "node:http";
import { isSameSecret } from "../../base/digest.ts";
import type { Services } from "../../services.ts";

/** What a form must carry. It derives from a cookie, which no other site can read. */
export function formToken({ vault }: Services, cookie: string): string {
  return vault.fingerprint("form", cookie);
}

export function isFormToken(services: Services, cookie: string, given: string | undefined): boolean {
  return cookie !== "" && isSameSecret(given ?? "", formToken(services, cookie));
}

/** A second guard beside the token: a neighbouring subdomain or port can plant cookies, but cannot fake these headers. */
export function isFromOwnPage({ baseUrl }: Services, { headers }: IncomingMessage): boolean {
  const { origin, host, "sec-fetch-site": site } = headers;
  if (site) return site === "same-origin";
  // Over plain HTTP, browsers send only the origin.
  return origin === undefined || origin === new URL(baseUrl).origin || origin === `http://${host}`;
}
