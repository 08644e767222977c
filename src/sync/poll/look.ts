import type { Client } from "../../marketplaces/client.ts";
import type { KnownEvent } from "../../marketplaces/events.ts";
import type { Services } from "../../services.ts";
import { productOf } from "../../shops/products.ts";
import type { ShopProduct } from "../../shops/settings.ts";
import { inBackground, type Shop } from "../../shops/shop.ts";

export interface Asking {
  services: Services;
  shop: Shop;
  product: ShopProduct;
  /** It asks in the background. */
  client: Client;
}

export interface Looking extends Asking {
  /** Puts events into the inbox, in this order. Resolves once they are on disk. */
  found(events: KnownEvent[]): Promise<void>;
}

/** Undefined if the marketplace cannot be asked this. */
export type Looked = "ok" | { reason: string } | undefined;

/** One thing that a round asks about a product. While nothing happens, all of them together may cost two requests. */
export type Look = (looking: Looking) => Promise<Looked>;

/** Each as it is when its turn comes, since a round can be long and the seller may change things meanwhile. */
export function* eachProduct(services: Services, { id: shopId, products }: Shop): Generator<Asking> {
  for (const { id } of products) {
    const shop = services.shops.get(shopId);
    const product = shop && productOf(shop, id);
    if (services.stopping.aborted) return;
    if (product) yield { services, shop, product, client: services.ask(inBackground(shop), id) };
  }
}
