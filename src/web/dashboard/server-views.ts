import { setTimeout as sleep } from "node:timers/promises";
import { LRUCache } from "lru-cache";
import { MINUTE, SECOND } from "../../base/clock.ts";
import type { ServerView } from "../../messages/servers.ts";
import type { Services } from "../../services.ts";
import type { Shop } from "../../shops/shop.ts";

/** The names of a shop's server, channels and roles. Without them, pages show IDs. */
export interface ServerViews {
  /** What Discord last said. It is asked again in the background, so that no page waits for it. */
  recent(shop: Shop): ServerView | undefined;
  /** Waits a moment for Discord. */
  current(shop: Shop): Promise<ServerView | undefined>;
}

interface Entry {
  view?: ServerView;
  askedAt: number;
  answered: Promise<unknown>;
}

const PATIENCE_MS = 1500;

export function createServerViews(services: Services): ServerViews {
  const entries = new LRUCache<string, Entry>({ max: 200 });

  function entryOf({ serverId }: Shop, maxAge: number): Entry | undefined {
    // Discord may be connected after the start.
    const { servers, clock } = services;
    if (!servers || !serverId) return undefined;
    const known = entries.get(serverId);
    if (known && clock() - known.askedAt < maxAge) return known;
    const asked = servers.server(serverId).then((answer) => {
      if (answer.status === "ok") entry.view = answer;
    });
    const answered = Promise.race([asked, sleep(PATIENCE_MS, undefined, { ref: false })]);
    const entry: Entry = { view: known?.view, askedAt: clock(), answered };
    entries.set(serverId, entry);
    return entry;
  }

  return {
    recent: (shop) => entryOf(shop, MINUTE)?.view,
    async current(shop) {
      const entry = entryOf(shop, 2 * SECOND);
      await entry?.answered;
      return entry?.view;
    },
  };
}
