import * as z from "zod";
import { type Clock, SECOND } from "../../base/clock.ts";
import { parseJson } from "../../base/text.ts";
import { capped, flag, lenient, text } from "../fields.ts";
import type { Unknown } from "../request.ts";
import { type ClientOptions, joinUrl, request } from "../request.ts";
import { readRefusal, reasonsIn } from "./refusals.ts";

const HEALTHY_FOR = SECOND;
const SHORTEST_SECRET = 4;
const SECRET_PARAMS = ["api_key", "license", "token", "download_token"];

const envelopeSchema = z.object({
  response: z.looseObject({
    success: flag,
    errors: lenient(z.object({ global: text })),
    error: text,
    message: text,
  }),
});

type Params = Record<string, string>;
/** `refused` is an explicit no from a Polymart that says it is healthy. */
export type Answer<T> =
  { status: "ok"; reply: T } | { status: "refused"; message?: string; ofApiKey?: boolean } | Unknown;

/** The rules that all of Polymart's actions share. */
export interface Actions {
  /** By Polymart's clock. */
  time(): Promise<number | undefined>;
  /** For an action where no is an answer. */
  ask<T>(action: string, params: Params, schema: z.ZodType<T>): Promise<Answer<T>>;
  /** For an action where no only means that the question went unanswered. */
  read<T>(
    action: string,
    params: Params,
    schema: z.ZodType<T>,
    timeoutMs?: number,
  ): Promise<{ status: "ok"; reply: T } | Unknown>;
}

export function createActions(options: ClientOptions, clock: Clock): Actions {
  const health = watchHealth(options, clock);

  function reported(action: string, failure: Unknown): Unknown {
    options.onError?.(action);
    return failure;
  }

  return {
    async time() {
      const reply = await request(joinUrl(options.baseUrl, "status"), options.timeoutMs);
      return "date" in reply ? reply.date : undefined;
    },
    async ask(action, params, schema) {
      const answer = await call(options, action, params, schema);
      if (answer.status === "unknown") return reported(action, answer);
      if (answer.status === "ok" || health.wasJustUp() || (await health.check())) return answer;
      return reported(action, unknown("reports an outage"));
    },
    async read(action, params, schema, timeoutMs = options.timeoutMs) {
      const answer = await call({ ...options, timeoutMs }, action, params, schema);
      if (answer.status === "ok") return answer;
      if (answer.status === "unknown") return reported(action, answer);
      return reported(action, { ...refusal(answer.message), code: answer.ofApiKey ? "bad-key" : "refused" });
    },
  };
}

function watchHealth(options: ClientOptions, clock: Clock): { check(): Promise<boolean>; wasJustUp(): boolean } {
  let pending: Promise<boolean> | undefined;
  let healthyUntil = 0;

  async function askStatus(): Promise<boolean> {
    const reply = await request(joinUrl(options.baseUrl, "status"), options.timeoutMs);
    const up = "code" in reply && reply.code === 200 && reply.body.trim() === "ok";
    healthyUntil = up ? clock() + HEALTHY_FOR : 0;
    pending = undefined;
    return up;
  }

  return { check: () => (pending ??= askStatus()), wasJustUp: () => clock() < healthyUntil };
}

async function call<T>(
  options: ClientOptions,
  action: string,
  params: Params,
  schema: z.ZodType<T>,
): Promise<Answer<T>> {
  const http = await request(joinUrl(options.baseUrl, action), options.timeoutMs, new URLSearchParams(params));
  if ("failure" in http) return unknown(http.failure);
  const json = parseJson(http.body);
  const response = envelopeSchema.safeParse(json).data?.response;
  // Cloudflare also answers 403, but not in Polymart's envelope.
  const keyRefused = "api_key" in params && (http.code === 401 || (http.code === 403 && response?.success === false));
  if (http.code !== 200 && !keyRefused) return { ...unknown(`answered with HTTP ${http.code}`), afterMs: http.afterMs };
  if (keyRefused || response?.success === false) {
    const reasons = reasonsIn(json).map((reason) => withoutSecrets(reason, params));
    if (reasons.includes("BAD_PRODUCT_ID")) return { ...unknown("does not know that product"), code: "bad-product" };
    const said = response?.errors?.global ?? response?.error ?? response?.message;
    const message = said && capped(withoutSecrets(said, params));
    const reading = readRefusal(reasons);
    if (reading === "limited") return { ...refusal(message), afterMs: http.afterMs ?? 0 };
    // A complaint about an API key is no verdict on a question that needs none.
    if (reading === "broken" || (reading === "api-key" && !("api_key" in params))) return refusal(message);
    return { status: "refused", message, ofApiKey: http.code === 401 || reading === "api-key" };
  }
  const reply = response?.success ? schema.safeParse(response) : undefined;
  return reply?.success ? { status: "ok", reply: reply.data } : unknown("sent a reply that Shopbell cannot read");
}

/** Polymart's own message may quote what it was sent. */
function withoutSecrets(message: string, params: Params): string {
  const secrets = SECRET_PARAMS.flatMap((name) => params[name] || []);
  // Hiding a guess such as "E" would only mangle the message, and could make an error read like a verdict.
  return secrets
    .filter(({ length }) => length >= SHORTEST_SECRET)
    .reduce((rest, secret) => rest.replaceAll(secret, "[hidden]"), message);
}

function refusal(message: string | undefined): Unknown {
  return unknown(`refused the request${message ? ` ("${message}")` : ""}`);
}

function unknown(failure: string): Unknown {
  return { status: "unknown", reason: `Polymart ${failure}.` };
}
