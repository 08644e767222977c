import { MINUTE } from "../../base/clock.ts";
import { shortenString } from "../../messages/text/shorten.ts";
import type { Notice, Visit } from "./visit.ts";

const MAX_LENGTH = 400;

/** Signed, so that nobody can put words in the dashboard's mouth. */
const signatureOf = ({ services, token }: Visit, text: string): string =>
  services.vault.fingerprint("notice", token, text);

/** Keeps the outcome of a form for the page that it redirects to. */
export function leaveNotice(visit: Visit, { tone, text }: Notice): void {
  const encoded = Buffer.from(JSON.stringify({ tone, text: shortenString(text, MAX_LENGTH) })).toString("base64url");
  visit.setCookie(visit.response, "notice", `${encoded}.${signatureOf(visit, encoded)}`, MINUTE);
}

export function takeNotice(visit: Visit): Notice | undefined {
  const [encoded, signature] = visit.cookie(visit.request, "notice").split(".");
  if (!encoded) return undefined;
  visit.setCookie(visit.response, "notice", "", 0);
  if (signature !== signatureOf(visit, encoded)) return undefined;
  return JSON.parse(Buffer.from(encoded, "base64url").toString());
}
