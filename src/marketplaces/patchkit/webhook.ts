import { isSameSecret } from "../../base/digest.ts";
import { storable } from "../fields.ts";
import type { ParsedWebhook, WebhookReader, WebhookRequest } from "../marketplace.ts";
import { PATCHKIT_VARIABLES } from "./payload.ts";
import { toEvent } from "./read-event.ts";
import { readUnescapedJson } from "./unescaped-json.ts";

const FIX = "Paste the payload from /setup patchkit into the webhook.";

const VENDOR_EXAMPLE =
  'This is the example payload from PatchKit\'s own guide, {"msg": …}, which does not say what happened. ' +
  'Run /setup patchkit, and paste its whole Payload, which starts with "event.name", into the webhook\'s Payload box.';

export const patchkitWebhook: WebhookReader = { methods: ["GET", "POST", "PUT", "PATCH"], verify, parse };

function verify({ headers }: WebhookRequest, tokens: readonly string[]): boolean {
  const header = headers.authorization ?? "";
  const given = /^bearer\s/i.test(header) ? header.slice("bearer".length).trim() : "";
  if (!given) return false;
  return tokens.some((token) => isSameSecret(given, token));
}

function parse(request: WebhookRequest, receivedAt: number): ParsedWebhook {
  const body = storable(request.body.toString());
  const query = storable(request.query);
  const trimmed = body.trim();
  // The seller's own headers can override the content type, so the body speaks for itself.
  const inBody = trimmed.startsWith("{") ? readUnescapedJson(trimmed) : readForm(trimmed);
  const inQuery = readForm(query);
  const fields = { ...inQuery, ...inBody };
  if (!("event.name" in fields)) {
    if ("msg" in fields) return { status: "malformed", reason: VENDOR_EXAMPLE };
    const cause = inBody ? 'The field "event.name" is missing.' : "The body is not JSON that Shopbell can read.";
    return { status: "malformed", reason: `${cause} ${FIX}` };
  }
  const queryCounts = PATCHKIT_VARIABLES.some((name) => name in inQuery);
  const payload = queryCounts ? `${query}\n${body}`.trim() : body;
  return { status: "ok", event: toEvent(fields, payload, receivedAt), payload };
}

function readForm(encoded: string): Record<string, unknown> {
  return Object.fromEntries(new URLSearchParams(encoded));
}
