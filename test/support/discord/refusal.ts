import type { ApiResponse, Settings } from "./types.ts";

const ERRORS = {
  10003: [404, "Unknown Channel"],
  10004: [404, "Unknown Guild"],
  10007: [404, "Unknown Member"],
  10008: [404, "Unknown Message"],
  10011: [404, "Unknown Role"],
  10015: [404, "Unknown Webhook"],
  10062: [404, "Unknown interaction"],
  30005: [400, "Maximum number of guild roles reached (250)"],
  30034: [400, "Max number of daily application command creates has been reached (200)"],
  40033: [400, "This message has already been crossposted"],
  40058: [400, "Cannot send a message in a forum channel"],
  40060: [400, "Interaction has already been acknowledged"],
  40067: [400, "A tag is required to create a forum post in this channel"],
  50001: [403, "Missing Access"],
  50007: [403, "Cannot send messages to this user"],
  50008: [400, "Cannot send messages in a non-text channel"],
  50013: [403, "Missing Permissions"],
  50024: [400, "Cannot execute action on this channel type"],
  50027: [401, "Invalid Webhook Token"],
  50028: [400, "Invalid Role"],
  50035: [400, "Invalid Form Body"],
  60003: [403, "Two factor is required for this operation"],
  160005: [403, "Thread is locked"],
  200000: [400, "Message was blocked by automatic moderation"],
  240000: [400, "Message blocked by harmful links filter"],
} as const;

export type ErrorCode = keyof typeof ERRORS;

/** Thrown by a route to answer with an error. `violations` are what made the request malformed. */
export class Refusal {
  response: ApiResponse;
  violations: string[];

  constructor(response: ApiResponse, violations: string[] = []) {
    this.response = response;
    this.violations = violations;
  }
}

export function refuse(code: ErrorCode, violations?: string[]): never {
  const [status, message] = ERRORS[code];
  throw new Refusal({ status, body: { code, message } }, violations);
}

export function refuseIfMalformed(violations: string[]): void {
  if (violations.length > 0) refuse(50035, violations);
}

export function tooManyRequests(waitMs: number, headers: Record<string, string> = {}): ApiResponse {
  const global = "x-ratelimit-global" in headers;
  return {
    status: 429,
    headers: {
      ...headers,
      "retry-after": String(Math.ceil(waitMs / 1000)),
      "x-ratelimit-scope": global ? "global" : "user",
    },
    body: { message: "You are being rate limited.", retry_after: waitMs / 1000, global },
  };
}

/** Unlike a rate limit, it has no X-RateLimit header. */
export function banned({ body, retryAfter }: NonNullable<Settings["ban"]>): ApiResponse {
  return {
    status: 429,
    headers: retryAfter === undefined ? {} : { "retry-after": String(retryAfter) },
    body:
      body === "json"
        ? { code: 0, message: "You are being blocked from accessing our API temporarily." }
        : Buffer.from("<!doctype html><title>Access denied</title>Error 1015"),
  };
}
