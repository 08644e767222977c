import { type FetchFunction, LogLevel, type Logger as SlackLogger, type WebClientOptions } from "@slack/web-api";
import type { Logger } from "pino";

interface ClientSettings {
  apiUrl: string;
  log: Logger;
  timeoutMs: number;
  fetch?: FetchFunction;
}

/** By default the library waits for ever and resends after a 500, which posts twice. */
export function clientOptions({ apiUrl, log, timeoutMs, fetch = globalThis.fetch }: ClientSettings): WebClientOptions {
  return {
    slackApiUrl: apiUrl,
    logger: libraryLogger(log),
    timeout: timeoutMs,
    retryConfig: { retries: 0 },
    rejectRateLimitedCalls: true,
    fetch: async (url, init) => {
      const response = await fetch(url, init);
      if (response.status !== 429) return response;
      await response.text();
      // The library recognises a rate limit only by a numeric Retry-After, which a proxy's 429 may lack.
      const seconds = Number.parseInt(response.headers.get("retry-after") ?? "", 10);
      return new Response(null, { status: 429, headers: { "retry-after": String(seconds >= 0 ? seconds : 5) } });
    },
  };
}

/**
 * The libraries' debug lines are whole payloads, and their other lines quote data after a colon or a bracket, so only
 * the opening words are kept. Any stranger's request can cause one of their warnings, hence the lowered levels.
 */
export function libraryLogger(log: Logger): SlackLogger {
  const write = (level: "debug" | "warn", message: unknown): void => {
    if (typeof message !== "string") return;
    const [opening = ""] = message.slice(0, 200).split(/[:({["]|xox|xapp/, 1);
    log[level](`Slack library: ${opening.trim()}`);
  };
  return {
    debug: () => {},
    info: (message: unknown) => write("debug", message),
    warn: (message: unknown) => write("debug", message),
    error: (message: unknown) => write("warn", message),
    getLevel: () => LogLevel.INFO,
    setLevel: () => {},
    setName: () => {},
  };
}
