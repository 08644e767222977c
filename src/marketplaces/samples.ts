import type { EventKind, KnownEvent, SampleOptions } from "./events.ts";
import { EVENT_KINDS, MARKETPLACES, marketplacesWith } from "./index.ts";
import type { Marketplace, Webhook } from "./marketplace.ts";

/** The kinds that can arrive by webhook. The others are found by polling only. */
export const WEBHOOK_KINDS = EVENT_KINDS.filter((kind) =>
  marketplacesWith("webhook").some(({ events }) => kind in events),
);

/** The marketplaces that have this kind of event. */
export function sourcesOf(kind: EventKind): Marketplace[] {
  return MARKETPLACES.filter(({ events }) => kind in events);
}

/** The first marketplace whose webhooks bring this kind of event. */
export function senderOf(kind: EventKind): Marketplace & { webhook: Webhook } {
  const sender = marketplacesWith("webhook").find(({ events }) => kind in events);
  if (!sender) throw new Error(`No webhook brings ${kind}.`);
  return sender;
}

export function sampleRequest(
  kind: EventKind,
  secret: string,
  options: SampleOptions,
): ReturnType<Webhook["sample"]> & { store: string } {
  const { id, webhook } = senderOf(kind);
  const { headers, body } = webhook.sample(kind, secret, options);
  return { store: id, headers: { "content-type": "application/json", ...headers }, body };
}

/** A test event, for previews. */
export function sampleEvent(kind: EventKind, now: number, { pictures = false } = {}): KnownEvent {
  const own = sourcesOf(kind)[0]?.sample?.(kind, { now, test: true, pictures });
  if (own) return own;
  const { headers, body } = sampleRequest(kind, "sample", { now, test: true, pictures });
  const parsed = senderOf(kind).webhook.parse({ method: "POST", headers, query: "", body: Buffer.from(body) }, now);
  if (parsed.status !== "ok" || parsed.event.kind === "unknown") throw new Error(`The ${kind} sample is unreadable.`);
  return parsed.event;
}
