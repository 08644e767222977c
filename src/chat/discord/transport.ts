import type { RESTOptions } from "@discordjs/rest";
import { LRUCache } from "lru-cache";
import * as z from "zod";
import { type Clock, MINUTE, SECOND } from "../../base/clock.ts";
import { parseJson } from "../../base/text.ts";
import type { Ban } from "./ban.ts";
import { CODES, Failure } from "./failure.ts";

/** A rate limit up to this long is waited out. A longer one is the caller's to schedule. */
export const SHORT_WAIT_MS = 2 * SECOND;
const TOKEN_RECHECK_MS = 5 * MINUTE;
const EVERY_ROUTE = "*";
const NEVER_SENT = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|UND_ERR_CONNECT_TIMEOUT)$|CERT/;

const limitBody = z.object({ retry_after: z.number().nonnegative(), code: z.number().optional() });
const networkError = z.object({ cause: z.object({ code: z.string() }) });

type Init = Parameters<RESTOptions["makeRequest"]>[1];

export interface Transport {
  makeRequest: RESTOptions["makeRequest"];
  /** Aborts what is under way and refuses all later requests. */
  close(): void;
}

/**
 * The network layer under discord.js's REST. It keeps 401s and long rate limits from the library, which would forget
 * the token for good, resend without end, or start an hour's timer that stops the process from exiting.
 */
export function createTransport(clock: Clock, ban: Ban): Transport {
  const holds = new LRUCache<string, { until: number; failure: Failure }>({ max: 5000 });
  const underWay = new Set<AbortController>();
  let closed = false;

  function hold(route: string, failure: Failure): Failure {
    const afterMs = failure.afterMs ?? 0;
    if (afterMs > SHORT_WAIT_MS) holds.set(route, { until: clock() + afterMs, failure });
    return failure;
  }

  function refuseIfHeld(route: string): void {
    const held = holds.get(route);
    if (!held || held.until <= clock()) return;
    const { kind, message, code } = held.failure;
    throw new Failure(kind, message, { code, afterMs: held.until - clock() });
  }

  async function makeRequest(url: string, init: Init): Promise<Response> {
    if (closed) throw new Failure("unavailable", "Shopbell is stopping");
    const route = routeOf(url, init);
    refuseIfHeld(EVERY_ROUTE);
    refuseIfHeld(route);
    const controller = new AbortController();
    init.signal?.addEventListener("abort", () => controller.abort());
    underWay.add(controller);
    const { status, headers, text } = await ban
      .guard(() => exchange(url, init, controller.signal))
      .finally(() => underWay.delete(controller));
    if (status === 401 && init.headers && "Authorization" in init.headers) {
      throw hold(EVERY_ROUTE, new Failure("bad-token", "HTTP 401", { afterMs: TOKEN_RECHECK_MS }));
    }
    if (status === 429) throw hold(headers.has("x-ratelimit-global") ? EVERY_ROUTE : route, limitOf(headers, text));
    const afterMs = Math.ceil(Number(headers.get("x-ratelimit-reset-after")) * SECOND);
    if (headers.get("x-ratelimit-remaining") === "0" && afterMs > SHORT_WAIT_MS) {
      hold(route, new Failure("rate-limited", "rate limit", { afterMs }));
      headers.delete("x-ratelimit-remaining");
    }
    return new Response(text || null, { status, headers });
  }

  return {
    makeRequest: makeRequest as unknown as RESTOptions["makeRequest"],
    close(): void {
      closed = true;
      for (const controller of underWay) controller.abort();
    },
  };
}

/** Reads the whole body here, because the library's timeout ends when this returns. */
async function exchange(
  url: string,
  { method, headers, body }: Init,
  signal: AbortSignal,
): Promise<{ status: number; headers: Headers; text: string; banned: boolean }> {
  try {
    const response = await fetch(url, { method, headers, body, signal } as RequestInit);
    const answer = { status: response.status, headers: new Headers(response.headers), text: await response.text() };
    return { ...answer, banned: answer.status === 429 && isBan(answer.headers, answer.text) };
  } catch (error) {
    const reason = signal.aborted ? "timed out" : (networkError.safeParse(error).data?.cause.code ?? "no connection");
    throw new Failure("unavailable", reason, { uncertain: !NEVER_SENT.test(reason) });
  }
}

/** Limits are counted per channel or server, which is the first ID in a path. Giving and taking roles share one. */
function routeOf(url: string, init: Init): string {
  let seen = 0;
  const path = new URL(url).pathname.replace(/\d{17,}/g, (id) => (seen++ === 0 ? id : ":id"));
  return path.endsWith("/members/:id/roles/:id") ? path : `${init.method} ${path}`;
}

/** A ban comes from in front of the API: as a page or with the code 0, and without a rate limit's headers. */
function isBan(headers: Headers, text: string): boolean {
  if ([...headers.keys()].some((name) => name.startsWith("x-ratelimit-"))) return false;
  const body = limitBody.safeParse(parseJson(text)).data;
  return !body || body.code === CODES.addressBanned;
}

/** The body's figure is exact. The header's is rounded, and for published messages it can be too low. */
function limitOf(headers: Headers, text: string): Failure {
  const body = limitBody.safeParse(parseJson(text)).data;
  const seconds = body?.retry_after ?? (Number(headers.get("retry-after")) || 5);
  return new Failure("rate-limited", "rate limit", { code: body?.code, afterMs: Math.ceil(seconds * SECOND) });
}
