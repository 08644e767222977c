import { DAY } from "../base/clock.ts";
import type { ReleaseEvent } from "../marketplaces/events.ts";
import { RELEASE_EVENTS } from "../marketplaces/index.ts";
import { twinsOf } from "../shops/joins.ts";
import { productOf } from "../shops/products.ts";
import type { Shop } from "../shops/shop.ts";
import type { ShopTransaction } from "../shops/transaction.ts";

/** A seller may upload to the second marketplace days later. */
const APART = 14 * DAY;

/** One marketplace writes `v2.0` where the other has `2.0`. */
const labelOf = ({ version }: ReleaseEvent): string | undefined =>
  version.label
    ?.trim()
    .toLowerCase()
    .replace(/^v\.?\s*(?=\d)/, "");

/** The product's pages on the other marketplaces. */
export function elsewhereOf(shop: Shop, product: string): ReleaseEvent["elsewhere"] {
  const twins = twinsOf(shop, product).flatMap((id) => productOf(shop, id) ?? []);
  return twins.length > 0 ? twins.map(({ id, url }) => ({ id, url })) : undefined;
}

/**
 * The events with which joined products have announced this version already. Sellers reuse labels, so each of those
 * stands for only one upload of this product.
 */
export async function announcedByTwins(
  { db, shop, now }: ShopTransaction,
  eventId: number,
  event: ReleaseEvent,
): Promise<ReleaseEvent[]> {
  const [own, label] = [event.product.id, labelOf(event)];
  const twins = twinsOf(shop, own);
  if (twins.length === 0 || !label) return [];
  const rows = await db
    .selectFrom("known_releases as known")
    .innerJoin("events", "events.id", "known.event_id")
    .select("events.event")
    .where("known.shop_id", "=", shop.id)
    .where("known.product", "in", [own, ...twins])
    .where("known.state", "=", "announced")
    .where("events.kind", "in", RELEASE_EVENTS)
    .where("events.id", "!=", eventId)
    .where("events.received_at", ">", now - APART)
    .execute();
  const same = rows
    .flatMap((row): ReleaseEvent | [] => (row.event ? JSON.parse(row.event) : []) as ReleaseEvent)
    .filter((each) => labelOf(each) === label);
  const by = (product: string): ReleaseEvent[] => same.filter((each) => each.product.id === product);
  return twins.flatMap((twin) => (by(twin).length > by(own).length ? by(twin) : []));
}
