import type { Channel, Version } from "./events.ts";

export interface ListedRelease {
  version: Version & { id: string };
  /** False while it cannot be downloaded. */
  ready: boolean;
  /** As in the marketplace's own event. */
  variables?: Record<string, string>;
}

/** A product has one list, or one for each of its builds. */
export interface ReleaseList {
  channel?: Channel;
  /** Newest first. */
  releases: ListedRelease[];
  /** False if older releases were left out. */
  complete: boolean;
}

export interface ReleaseLists {
  /** Absent if the marketplace could tell, by `memo`, that nothing has changed. */
  lists?: ReleaseList[];
  /** Why some of the product's lists are missing. */
  problem?: string;
  /** To be kept, and sent with the next question about this product. It holds no secret. */
  memo?: string;
}

/** What Shopbell knows of the product that it asks about. */
export interface ListingHints {
  group?: string;
  url?: string;
  memo?: string;
  /** Asks for the lists even if nothing seems to have changed. */
  thorough?: boolean;
}

/** A list that names a release twice has gone round in a circle, and may be wrong in other ways too. */
export function hasNoRepeats(entries: { id: string | number }[]): boolean {
  return new Set(entries.map(({ id }) => id)).size === entries.length;
}
