import type { IncomingHttpHeaders } from "node:http";
import type { ShopEvent } from "./events.ts";

export interface WebhookRequest {
  method: string;
  headers: IncomingHttpHeaders;
  /** The raw query string, without its `?`. */
  query: string;
  body: Buffer;
}

export type ParsedWebhook =
  /** `payload` is what arrived, as text, for staff to read later. */
  { status: "ok"; event: ShopEvent; payload: string } | { status: "malformed"; reason: string };

/** How one marketplace's webhooks are authenticated and read. */
export interface WebhookReader {
  methods: readonly string[];
  verify(request: WebhookRequest, secrets: readonly string[]): boolean;
  parse(request: WebhookRequest, receivedAt: number): ParsedWebhook;
}
