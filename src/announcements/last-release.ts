import type { EventKind, KnownEvent, ReleaseEvent } from "../marketplaces/events.ts";
import { EVENTS, marketplaceOf } from "../marketplaces/index.ts";
import type { ShopProduct } from "../shops/settings.ts";
import type { Shop } from "../shops/shop.ts";
import type { Ledger } from "../storage/tables.ts";
import { newestRelease, type Release } from "./releases.ts";

/** The products that have a release on record which this kind of event would announce. */
export async function releasedProducts(db: Ledger, shop: Shop, kind: EventKind): Promise<ShopProduct[]> {
  if (EVENTS[kind].means !== "release") return [];
  const rows = await db.selectFrom("releases").select("product").where("shop_id", "=", shop.id).execute();
  const released = new Set(rows.map(({ product }) => product));
  return shop.products.filter(({ id }) => released.has(id) && kind in marketplaceOf(id).events);
}

/** The product's newest release as it would be announced. Asks nobody. */
export async function lastReleaseEvent(
  db: Ledger,
  shop: Shop,
  kind: EventKind,
  product: ShopProduct,
): Promise<KnownEvent | undefined> {
  const release = await newestRelease(db, shop.id, [product.id]);
  if (!release) return undefined;
  const { version, releasedAt: occurredAt } = release;
  // One that was only listed, or whose event has been pruned, has no variables of the marketplace's own.
  const bare = { key: "", store: marketplaceOf(product.id).id, occurredAt, test: false, version, variables: {} };
  const event = await eventThatAnnounced(db, shop, release);
  return { ...bare, ...event, kind, product: { ...event?.product, ...product } } as ReleaseEvent;
}

async function eventThatAnnounced(db: Ledger, shop: Shop, release: Release): Promise<ReleaseEvent | undefined> {
  const row = await db
    .selectFrom("known_releases as known")
    .innerJoin("events", "events.id", "known.event_id")
    .select("events.event")
    .where("known.shop_id", "=", shop.id)
    .where("known.product", "=", release.product)
    .where("known.branch", "=", release.branch)
    .orderBy("known.released_at", "desc")
    .limit(1)
    .executeTakeFirst();
  const event: ReleaseEvent | undefined = row?.event ? JSON.parse(row.event) : undefined;
  return event?.version.label === release.version.label ? event : undefined;
}
