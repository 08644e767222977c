import { WebAPIHTTPError, WebAPIPlatformError, WebAPIRateLimitedError, WebAPIRequestError } from "@slack/web-api";
import { SECOND } from "../../base/clock.ts";

const GROUPS = {
  token: ["not_authed", "invalid_auth", "token_revoked", "token_expired", "account_inactive", "not_allowed_token_type"],
  scope: ["missing_scope", "no_permission"],
  "no-channel": ["channel_not_found"],
  "not-in-channel": ["not_in_channel"],
  archived: ["is_archived"],
  restricted: [
    "restricted_action",
    "restricted_action_read_only_channel",
    "restricted_action_thread_only_channel",
    "ekm_access_denied",
  ],
  payload: [
    "no_text",
    "invalid_blocks",
    "invalid_blocks_format",
    "msg_blocks_too_long",
    "metadata_too_large",
    "invalid_metadata_format",
  ],
  "rate-limited": ["ratelimited", "rate_limited"],
  unavailable: ["service_unavailable", "request_timeout"],
  /** Slack may have acted on the call. */
  unconfirmed: ["fatal_error", "internal_error"],
} as const;

type Group = keyof typeof GROUPS;

export interface Failure {
  kind: Group | "wrong-address" | "refused";
  /** An error's name or an HTTP status. Never free text, which could quote a token or a message. */
  detail: string;
  afterMs?: number;
}

/** Network errors that can only occur before a request is written. */
const BEFORE_SENDING = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|UND_ERR_CONNECT_TIMEOUT)$|CERT|^UNABLE_TO_VERIFY/;

/** Sorts whatever a Web API call threw. */
export function failureOf(error: unknown): Failure {
  if (error instanceof WebAPIRateLimitedError) {
    return { kind: "rate-limited", detail: "HTTP 429", afterMs: error.retryAfter * SECOND };
  }
  if (error instanceof WebAPIPlatformError) return platformFailure(error);
  if (error instanceof WebAPIHTTPError) {
    const detail = `HTTP ${error.statusCode}`;
    if (error.statusCode >= 500) return { kind: "unconfirmed", detail };
    return { kind: error.statusCode === 408 ? "unavailable" : "wrong-address", detail };
  }
  return networkFailure(error);
}

/** Whether the same call can succeed later without anybody changing a setting. */
export function isTransient({ kind }: Failure): boolean {
  return kind === "rate-limited" || kind === "unavailable" || kind === "unconfirmed";
}

function platformFailure({ data }: WebAPIPlatformError): Failure {
  // The library reports a body that is not JSON as an error whose name is that body.
  if (!/^[a-z0-9_]{1,80}$/.test(data.error ?? "")) return { kind: "unconfirmed", detail: "unreadable answer" };
  const kind = (Object.keys(GROUPS) as Group[]).find((group) => GROUPS[group].some((name) => name === data.error));
  const seconds = data.response_metadata?.retryAfter;
  return { kind: kind ?? "refused", detail: data.error, ...(seconds ? { afterMs: seconds * SECOND } : {}) };
}

function networkFailure(error: unknown): Failure {
  if (error instanceof WebAPIRequestError) return networkFailure(error.original);
  if (error instanceof AggregateError) return networkFailure(error.errors[0]);
  if (!(error instanceof Error)) return { kind: "unconfirmed", detail: "no answer" };
  const { code, syscall } = error as NodeJS.ErrnoException;
  if (typeof code !== "string") return networkFailure(error.cause);
  return { kind: syscall === "connect" || BEFORE_SENDING.test(code) ? "unavailable" : "unconfirmed", detail: code };
}

export const RECONNECTING = { most: 30 * SECOND };
