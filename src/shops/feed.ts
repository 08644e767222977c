import type { KnownEvent } from "../marketplaces/events.ts";
import { EVENTS } from "../marketplaces/index.ts";

/** What the staff channel can be spared. Warnings are no kind, since they cannot be turned off. */
export const FEED_KINDS = {
  purchases: "Each new purchase",
  refunds: "Each refund or chargeback",
  downloads: "The first download of each buyer",
  releases: "New versions of your products",
  builds: "Builds that finished or failed",
  customers: "Links, keys, and what staff did to a customer",
  roles: "Other role changes, and summaries when many members change",
} as const;

export type FeedKind = keyof typeof FEED_KINDS;

export const FEED_NAMES = Object.keys(FEED_KINDS) as FeedKind[];

/** A test has no kind: whoever sends one is waiting to see it. */
export function feedKindOf({ kind, test }: KnownEvent): FeedKind | undefined {
  const { means } = EVENTS[kind];
  return means && !test ? `${means}s` : undefined;
}

/** Such as "Every event but downloads and builds". */
export function describeFeed({ feedOff }: { feedOff: FeedKind[] }): string {
  const off = feedOff.filter((kind) => kind !== "customers" && kind !== "roles");
  return off.length > 0 ? `Every event but ${new Intl.ListFormat("en").format(off)}` : "Every event";
}
