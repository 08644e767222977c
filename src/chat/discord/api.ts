import { setTimeout as sleep } from "node:timers/promises";
import { DiscordAPIError, HTTPError, REST, type RequestData, type RequestMethod } from "@discordjs/rest";
import type { z } from "zod";
import { type Clock, SECOND } from "../../base/clock.ts";
import type { Ban } from "./ban.ts";
import { CODES, Failure } from "./failure.ts";
import { createTransport, SHORT_WAIT_MS, type Transport } from "./transport.ts";

export interface ApiOptions {
  token: string;
  apiUrl: string;
  clock: Clock;
  timeoutMs?: number;
  /** Discord allows a bot 50 unless it has agreed to more. */
  requestsPerSecond?: number;
}

type Path = `/${string}`;
type Method = `${RequestMethod}`;

/** Discord's HTTP API. Both calls reject only with a `Failure`, and repeat nothing but a briefly rate-limited request. */
export interface Api {
  get<T>(path: Path, schema: z.ZodType<T>, query?: Record<string, string>): Promise<T>;
  send(method: Method, path: Path, data?: RequestData): Promise<unknown>;
  transport: Transport;
  close(): void;
}

const MOST_WAITS = 3;
const WRITE_LIMITS: number[] = [CODES.slowMode, CODES.channelWriteLimit, CODES.serverWriteLimit];

export function createApi(options: ApiOptions, ban: Ban): Api {
  const transport = createTransport(options.clock, ban);
  const token = options.token.trim().replace(/^Bot\s+/i, "");
  const rest = new REST({
    api: options.apiUrl.replace(/\/$/, ""),
    retries: 0,
    timeout: options.timeoutMs ?? 10 * SECOND,
    globalRequestsPerSecond: options.requestsPerSecond ?? 50,
    makeRequest: transport.makeRequest,
  }).setToken(token);

  async function send(method: Method, path: Path, data: RequestData = {}): Promise<unknown> {
    if (!/^[!-~]+$/.test(token)) throw new Failure("bad-token", "not a token");
    let patience = path.endsWith("/crosspost") ? -1 : SHORT_WAIT_MS;
    for (let waits = 0; ; waits++) {
      try {
        return await rest.request({ ...data, method: method as RequestMethod, fullRoute: path });
      } catch (error) {
        const failure = classify(error);
        const wait = failure.kind === "rate-limited" ? failure.afterMs : undefined;
        if (wait === undefined || wait > patience || waits === MOST_WAITS) throw failure;
        patience -= wait;
        await sleep(wait);
      }
    }
  }

  return {
    send,
    transport,
    async get<T>(path: Path, schema: z.ZodType<T>, query?: Record<string, string>): Promise<T> {
      return understand(schema, await send("GET", path, { query: new URLSearchParams(query) }));
    },
    close(): void {
      transport.close();
      rest.clearHashSweeper();
      rest.clearHandlerSweeper();
    },
  };
}

export function understand<T>(schema: z.ZodType<T>, answer: unknown): T {
  const parsed = schema.safeParse(answer);
  if (!parsed.success) throw new Failure("unavailable", "unexpected answer", { uncertain: true });
  return parsed.data;
}

function classify(error: unknown): Failure {
  if (error instanceof Failure) return error;
  if (error instanceof HTTPError) return new Failure("unavailable", `HTTP ${error.status}`, { uncertain: true });
  if (!(error instanceof DiscordAPIError)) return new Failure("unavailable", "unexpected answer", { uncertain: true });
  // Without one of Discord's codes, the refusal came from a proxy or from Cloudflare and says nothing of the request.
  if (typeof error.code !== "number" || error.code === 0) return new Failure("unavailable", `HTTP ${error.status}`);
  return new Failure(WRITE_LIMITS.includes(error.code) ? "rate-limited" : "refused", error.message, {
    code: error.code,
  });
}
