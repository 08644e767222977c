import { SECOND } from "../base/clock.ts";

const MAX_REPLY_BYTES = 4 * 1024 * 1024;
const DEFAULT_TIMEOUT = 10 * SECOND;

export interface ClientOptions {
  baseUrl: string;
  /** Called with the action's name whenever the marketplace gave no usable answer. */
  onError?: (action: string) => void;
  timeoutMs?: number;
}

/** `failure` finishes a sentence that starts with the marketplace's name. */
export type HttpReply = { code: number; body: string; afterMs?: number; date?: number } | { failure: string };

interface Manners {
  headers?: Record<string, string>;
  /** What a number in `Retry-After` counts, if not seconds. */
  retryAfterUnitMs?: number;
}

/** One call to a marketplace: a POST when there is a form, else a GET. Never throws. */
export async function request(
  url: string,
  timeoutMs = DEFAULT_TIMEOUT,
  form?: URLSearchParams,
  { headers, retryAfterUnitMs = SECOND }: Manners = {},
): Promise<HttpReply> {
  const deadline = new AbortController();
  const timer = setTimeout(() => deadline.abort(), timeoutMs);
  try {
    const response = await fetch(url, {
      method: form ? "POST" : "GET",
      body: form,
      headers: { "user-agent": "Shopbell", ...headers },
      // Following a redirect would hand the secrets in the request to another address.
      redirect: "manual",
      signal: deadline.signal,
    });
    return await readCapped(response, retryAfterUnitMs);
  } catch (error) {
    if (deadline.signal.aborted) return { failure: `did not answer within ${timeoutMs / SECOND} s` };
    return { failure: `could not be reached${networkCode(error)}` };
  } finally {
    clearTimeout(timer);
  }
}

export function joinUrl(baseUrl: string, path: string): string {
  return baseUrl.endsWith("/") ? baseUrl + path : `${baseUrl}/${path}`;
}

async function readCapped(response: Response, unitMs: number): Promise<HttpReply> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of response.body ?? []) {
    size += chunk.length;
    if (size > MAX_REPLY_BYTES) return { failure: `sent a reply of more than ${MAX_REPLY_BYTES / 1024 / 1024} MiB` };
    chunks.push(chunk);
  }
  const date = Date.parse(response.headers.get("date") ?? "") || undefined;
  const body = new TextDecoder().decode(Buffer.concat(chunks));
  return { code: response.status, afterMs: waitOf(response, unitMs, date), date, body };
}

/** `Retry-After` holds a number or a date. A date is compared with the sender's own clock, since ours may be wrong. */
function waitOf({ status, headers }: Response, unitMs: number, now = Date.now()): number | undefined {
  const told = headers.get("retry-after") ?? "";
  const ms = /^[\d.]+$/.test(told) ? Number(told) * unitMs : Date.parse(told) - now;
  if (ms > 0) return ms;
  return status === 429 ? 0 : undefined;
}

/** Only the code is safe to show: an error's message can quote the URL, and the secrets in it. */
function networkCode(error: unknown): string {
  const cause = error instanceof Error ? error.cause : undefined;
  return cause instanceof Error && "code" in cause ? ` (${cause.code})` : "";
}

/** A marketplace gave no usable answer. It is never a verdict on a buyer, so it must grant and remove nothing. */
export interface Unknown {
  status: "unknown";
  /** Never holds a key or a secret. */
  reason: string;
  /** Set when the marketplace asks for a pause. It is 0 if no time was named. */
  afterMs?: number;
  /** Set for an outright refusal: of the product, of the API key, or for some other reason. */
  code?: "bad-product" | "bad-key" | "refused";
}
