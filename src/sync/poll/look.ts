import type { Client } from "../../marketplaces/client.ts";
import type { KnownEvent } from "../../marketplaces/events.ts";
import type { Services } from "../../services.ts";
import type { ShopProduct } from "../../shops/settings.ts";
import type { Shop } from "../../shops/shop.ts";

export interface Looking {
  services: Services;
  shop: Shop;
  product: ShopProduct;
  /** It asks in the background. */
  client: Client;
  /** Puts events into the inbox, in this order. Resolves once they are on disk. */
  found(events: KnownEvent[]): Promise<void>;
}

/**
 * One thing that a round asks about a product. While nothing happens, all of them together may cost two requests.
 * The result is undefined if the marketplace cannot be asked this, and otherwise says how it went.
 */
export type Look = (looking: Looking) => Promise<"ok" | { reason: string } | undefined>;
