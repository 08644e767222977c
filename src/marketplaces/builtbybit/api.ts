import * as z from "zod";
import { HOUR, SECOND } from "../../base/clock.ts";
import type { Answer } from "../client.ts";
import { type ClientOptions, joinUrl, request } from "../request.ts";

/** A shorter page is the last. */
export const PAGE = 20;

export const NEEDS = "Its API needs your Ultimate plan to be active, and a Private token that may use V1 endpoints.";

/** Which of these says that no member has a Discord ID is not known. */
const NOT_FOUND = /^(Content|Member)NotFound(Error)?$/;

const envelope = z.discriminatedUnion("result", [
  z.object({ result: z.literal("success"), data: z.unknown() }),
  z.object({ result: z.literal("error"), error: z.object({ code: z.string() }) }),
]);

/** No is BuiltByBit's own "not found", which does not say what it is that was not found. */
export type Read = <Data>(path: string, schema: z.ZodType<Data>) => Promise<Answer<{ data: Data }>>;

/** `discord_id` is a bare number of 64 bits, which `JSON.parse` would round to another user's. */
function parse(body: string): unknown {
  try {
    return JSON.parse(body.replace(/(?<!\\)("discord_id"\s*:\s*)(\d+)(?=\s*[,}])/g, '$1"$2"'));
  } catch {
    return undefined;
  }
}

/** Reads from API v1 with one token. Without a token, nothing is called. */
export function createReader({ baseUrl, onError, timeoutMs }: ClientOptions, token: string | undefined): Read {
  return async (path, schema) => {
    if (!token) return { status: "unauthorized", reason: "There is no BuiltByBit API token." };
    if (/[^ -~]/.test(token))
      return {
        status: "unauthorized",
        reason: "The BuiltByBit token has characters that no token has. Copy it again.",
      };
    const failed = (): void => onError?.(path.replace(/\?.*|\/\d+/g, ""));
    const unclear = (what: string, afterMs?: number): Answer & { status: "unclear" } => {
      failed();
      return { status: "unclear", reason: `BuiltByBit ${what}.`, afterMs };
    };

    const headers = { authorization: `Private ${token}` };
    const reply = await request(joinUrl(baseUrl, path), timeoutMs, undefined, { headers, retryAfterUnitMs: 1 });
    if ("failure" in reply) return unclear(reply.failure);
    const { code, afterMs } = reply;
    if (code === 429) return unclear("asked for a pause", afterMs ? Math.min(Math.max(afterMs, SECOND), HOUR) : 0);
    const sent = envelope.safeParse(parse(reply.body)).data;
    if (!sent || code >= 500) return unclear(code === 200 ? "sent an unreadable reply" : `answered with HTTP ${code}`);
    if (sent.result === "success") {
      const read = schema.safeParse(sent.data);
      return code === 200 && read.success ? { status: "yes", data: read.data } : unclear("sent an unexpected reply");
    }
    if (code === 404 && NOT_FOUND.test(sent.error.code)) return { status: "no" };
    failed();
    // How a lapsed plan shows is not known, so every other refusal may be one.
    const name = /^[a-z]{1,60}$/i.test(sent.error.code) && !sent.error.code.includes(token) ? sent.error.code : code;
    return { status: "unauthorized", reason: `BuiltByBit refused the API token (${name}). ${NEEDS}` };
  };
}

/** For a path that must exist, so that "not found" is no verdict. */
export function expected<Yes>(answer: Answer<Yes>, what: string): Exclude<Answer<Yes>, { status: "no" }> {
  if (answer.status !== "no") return answer as never;
  return { status: "unclear", reason: `BuiltByBit did not find ${what}.` } as never;
}
