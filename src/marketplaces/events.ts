import type { Product, Store } from "./products.ts";

/** Events keep the vendors' names, since those are the ones sellers see when they set up a webhook. */
export const EVENT_KINDS = [
  "product.update",
  "product.user.purchase",
  "product.user.purchaseRemoved",
  "product.user.firstDownload",
  "ping",
  "testEvent",
  "version_published",
  "version_processed",
  "version_process_failed",
] as const;
export type EventKind = (typeof EVENT_KINDS)[number];

export const EVENT_LABELS: Record<EventKind | "unknown", string> = {
  "product.update": "Update",
  "product.user.purchase": "Purchase",
  "product.user.purchaseRemoved": "Refund",
  "product.user.firstDownload": "First download",
  ping: "Ping",
  testEvent: "Test event",
  version_published: "Version published",
  version_processed: "Version processed",
  version_process_failed: "Processing failed",
  unknown: "Unknown event",
};

export interface Version {
  id?: string;
  label?: string;
  /** Polymart's `release`, `beta` or `snapshot`. */
  branch?: string;
  bytes?: number;
  fileType?: string;
  title?: string;
  /** HTML, BBCode or plain text, as it arrived. */
  changelog?: string;
  knownIssues?: string;
  publishedAt?: number;
  /** Where the whole changelog can be read. */
  url?: string;
}

interface EventBase {
  /** The same for every delivery of one event, and different between events. It starts with the store's name. */
  key: string;
  store: Store;
  occurredAt: number;
  /** A sample. It is shown to staff only and changes nothing. */
  test: boolean;
}

export interface PingEvent extends EventBase {
  kind: "ping" | "testEvent";
  product?: Product;
}

export interface UpdateEvent extends EventBase {
  kind: "product.update";
  product: Product;
  version: Version;
  previous?: Version;
}

export interface BuyerEvent extends EventBase {
  kind: "product.user.purchase" | "product.user.purchaseRemoved" | "product.user.firstDownload";
  product: Product;
  userId: string;
}

export interface PatchKitEvent extends EventBase {
  kind: "version_published" | "version_processed" | "version_process_failed";
  product: Product;
  version: Version;
  /** PatchKit does not send this: it is the last release that Shopbell saw. */
  previous?: Version;
  /** PatchKit's variables under their own names, such as `app.display_name`. Empty and unfilled ones are absent. */
  variables: Record<string, string>;
}

export interface UnknownEvent extends EventBase {
  kind: "unknown";
  name: string;
  product?: undefined;
}

export type KnownEvent = PingEvent | UpdateEvent | BuyerEvent | PatchKitEvent;
export type ShopEvent = KnownEvent | UnknownEvent;

export function isRelease(event: ShopEvent): event is UpdateEvent | PatchKitEvent {
  return event.kind === "product.update" || event.kind === "version_published";
}

const plain = (name: string): string => name.toLowerCase().replace(/[^a-z]/g, "");

/** Reads an event as a person types it: the vendor's name, its last word, or its label. */
export function findEventKind(typed: string): EventKind | undefined {
  const wanted = plain(typed.replace(/^resource\./, "product."));
  return EVENT_KINDS.find((kind) =>
    [kind, kind.replace(/^.*\.|^version_/, ""), EVENT_LABELS[kind]].some((name) => plain(name) === wanted),
  );
}

export function storeOfKind(kind: EventKind): Store {
  return kind.startsWith("version_") ? "patchkit" : "polymart";
}
