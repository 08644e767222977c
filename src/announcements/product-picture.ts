import type { KnownEvent } from "../marketplaces/events.ts";
import { productOf } from "../shops/products.ts";
import type { Shop } from "../shops/shop.ts";

/** No webhook brings the product's picture, so the event gets the one that the shop has kept. */
export function withPicture(shop: Shop, event: KnownEvent): KnownEvent {
  const imageUrl = event.product && productOf(shop, event.product.id)?.imageUrl;
  return event.product && imageUrl ? { ...event, product: { ...event.product, imageUrl } } : event;
}
