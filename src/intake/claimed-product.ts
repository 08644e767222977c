import type { WebhookReader, WebhookRequest } from "../marketplaces/marketplace.ts";
import { oneLine } from "../messages/text/characters.ts";
import { clip } from "../messages/text/shorten.ts";
import { productOf } from "../shops/products.ts";
import type { Shop } from "../shops/shop.ts";

/** Anybody can send a refused request, so a large one is not worth reading. */
const MOST_BYTES = 32 * 1024;

/** `product` is set for one of the shop's own. */
export interface Claimed {
  product?: string;
  sentence: string;
}

/** The product that an unverified request says it is about. Nothing but a plain ID is taken from the sender's text. */
export function claimedProduct(
  shop: Shop,
  webhook: WebhookReader,
  request: WebhookRequest,
  now: number,
): Claimed | undefined {
  const parsed = request.body.length <= MOST_BYTES ? webhook.parse(request, now) : undefined;
  const id = parsed?.status === "ok" ? parsed.event.product?.id : undefined;
  if (!id) return undefined;
  const known = productOf(shop, id);
  if (known) return { product: id, sentence: `It claims to be for ${clip(oneLine(known.title), 60)}.` };
  return /^\w+:[\w-]{1,40}$/.test(id)
    ? { sentence: `It claims to be for ${id}, which is not in this shop.` }
    : undefined;
}
