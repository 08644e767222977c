import * as z from "zod";
import { parseJson } from "../../base/text.ts";
import { flag, storable, text } from "../fields.ts";
import type { Unknown } from "../request.ts";
import { type ClientOptions, type HttpReply, joinUrl, request } from "../request.ts";

export type KeyVerdict =
  | { status: "valid"; keySecret?: string }
  | { status: "invalid" }
  | { status: "blocked" }
  /** HTTP 5xx, which PatchKit advises treating as valid. */
  | { status: "server-error" }
  | Unknown;

export interface PatchKitKeys {
  /** Never throws. PatchKit counts a check as a use of the key unless it carries the `keySecret` of an earlier one. */
  check(claim: { key: string; appSecret: string; keySecret?: string }): Promise<KeyVerdict>;
}

const keySchema = z.object({ key: text, key_secret: text, blocked: flag });

export function createPatchKitKeys({ baseUrl, onError, timeoutMs }: ClientOptions): PatchKitKeys {
  return {
    async check({ key: typed, appSecret, keySecret }) {
      const key = storable(typed).trim().toUpperCase();
      // As a path segment, an empty or dot-only key would ask for another route.
      if (/^\.*$/.test(key)) return { status: "invalid" };
      const query = new URLSearchParams({ app_secret: appSecret, ...(keySecret ? { key_secret: keySecret } : {}) });
      const reply = await request(joinUrl(baseUrl, `keys/${encodeURIComponent(key)}?${query}`), timeoutMs);
      const verdict = judge(reply, key);
      if (verdict.status === "unknown" || verdict.status === "server-error") onError?.("keys");
      return verdict;
    },
  };
}

function judge(reply: HttpReply, key: string): KeyVerdict {
  if ("failure" in reply) return unknown(reply.failure);
  if (reply.code === 404) return { status: "invalid" };
  if (reply.code === 410) return { status: "blocked" };
  if (reply.code >= 500 && reply.code < 600) return { status: "server-error" };
  if (reply.code !== 200) return { ...unknown(`answered with HTTP ${reply.code}`), afterMs: reply.afterMs };
  const found = keySchema.safeParse(parseJson(reply.body)).data;
  const isThisKey = found?.key ? found.key.toUpperCase() === key : found?.key_secret !== undefined;
  if (!found || !isThisKey) return unknown("sent a reply that Shopbell cannot read");
  return found.blocked ? { status: "blocked" } : { status: "valid", keySecret: found.key_secret };
}

function unknown(failure: string): Unknown {
  return { status: "unknown", reason: `PatchKit ${failure}.` };
}
