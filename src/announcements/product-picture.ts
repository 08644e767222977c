import { setTimeout as sleep } from "node:timers/promises";
import { LRUCache } from "lru-cache";
import { HOUR, SECOND } from "../base/clock.ts";
import type { KnownEvent } from "../marketplaces/events.ts";
import { EVENTS, marketplaceOf } from "../marketplaces/index.ts";
import type { Services } from "../services.ts";
import { productOf } from "../shops/products.ts";
import { hasCredential, inBackground, type Shop } from "../shops/shop.ts";

/** A picture is not worth holding an announcement back for longer. */
const PATIENCE = 2 * SECOND;

/**
 * No webhook brings the product's picture, so an event gets the one that the shop has kept. A release is rare and
 * public enough to ask whether that is still the right one. A title that the seller chose comes the same way.
 */
export function createPictures(services: Services): (shop: Shop, event: KnownEvent) => Promise<KnownEvent> {
  const { ask, shops, clock, log } = services;
  const asked = new LRUCache<string, { at: number; done: Promise<unknown> }>({ max: 2000 });

  async function refresh(shop: Shop, id: string): Promise<void> {
    const answer = await ask(inBackground(shop), id).pictureOf?.(id);
    if (answer?.status !== "yes" || answer.url === productOf(shop, id)?.imageUrl) return;
    await shops.edit(shop.id, (settings) => {
      const product = productOf(settings, id);
      if (product && !product.ownPicture) product.imageUrl = answer.url;
    });
  }

  /** A release's other channels share the one question, and the one wait. */
  function refreshed(shop: Shop, id: string): Promise<unknown> {
    const last = asked.get(`${shop.id} ${id}`);
    if (last && clock() - last.at < HOUR) return last.done;
    const answered = refresh(shop, id).catch((err) => log.warn({ err }, "Could not keep a product's picture"));
    const done = Promise.race([answered, sleep(PATIENCE, undefined, { ref: false })]);
    asked.set(`${shop.id} ${id}`, { at: clock(), done });
    return done;
  }

  return async (shop, event) => {
    if (!event.product) return event;
    const { id } = event.product;
    const mayAsk = !event.test && (event.polled || hasCredential(shop, marketplaceOf(id).apiKey));
    if (mayAsk && EVENTS[event.kind].means === "release") await refreshed(shop, id);
    const kept = productOf(shops.get(shop.id) ?? shop, id);
    const title = kept?.ownTitle ? kept.title : event.product.title;
    return { ...event, product: { ...event.product, title, imageUrl: kept?.imageUrl } };
  };
}
