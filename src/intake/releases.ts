import { admitRelease, type Post, shopsWithDueReleases, takeDueReleases } from "../announcements/admit-release.ts";
import { rememberRelease, rememberSystems } from "../announcements/releases.ts";
import { targetsFor } from "../announcements/routes.ts";
import type { ReleaseEvent } from "../marketplaces/events.ts";
import { marketplaceOf } from "../marketplaces/index.ts";
import { enqueue } from "../outbox/enqueue.ts";
import type { Services } from "../services.ts";
import { inShop, type ShopTransaction } from "../shops/transaction.ts";
import { updateRows } from "../storage/rows.ts";
import { eventOf } from "./history.ts";
import { announcedByTwins, elsewhereOf } from "./twin-releases.ts";

const LATE = "A newer release came first, so this one went to staff only.";
const BY_TWIN = "This release was announced with the product that this one is joined with.";

/** Announces a release once, however often and in whichever ways it arrives. Returns why, if not by this event now. */
export async function actOnRelease(
  tx: ShopTransaction,
  eventId: number,
  event: ReleaseEvent,
): Promise<string | undefined> {
  const { posts, note } = await admitRelease(tx, eventId, event);
  for (const each of posts) await post(tx, each);

  return note;
}

/** Announces the releases that have waited long enough for a game's other systems. */
export async function announceDueReleases(services: Services): Promise<void> {
  for (const id of await shopsWithDueReleases(services.db, services.clock())) {
    const shop = services.shops.get(id);
    if (!shop) continue;
    await inShop(services, shop, async (tx) => {
      for (const each of await takeDueReleases(tx)) await post(tx, each);
    });
  }
}

async function post(tx: ShopTransaction, { eventId, products, done, systems, late }: Post): Promise<void> {
  const stored = (await eventOf(tx.db, tx.shop.id, eventId))?.event;
  if (!stored) return;
  const event: ReleaseEvent = JSON.parse(stored);
  if (systems.length > 0) event.version.systems = systems;
  if (systems.length > 1)
    event.product.title = marketplaceOf(event.store).products.gameIn?.(event.product.title) || event.product.title;
  for (const product of late ? [] : products) {
    if (done?.includes(product)) await rememberSystems(tx, product, event.version);
    else {
      const previous = await rememberRelease(tx, product, event);
      if (product === event.product.id) event.previous ??= previous;
    }
  }
  event.elsewhere = elsewhereOf(tx.shop, event.product.id);
  const twins = await announcedByTwins(tx, eventId, event);
  const note = late ? LATE : twins.length > 0 ? BY_TWIN : null;
  const change = { event: JSON.stringify(event), ...(done ? {} : { note }) };
  await updateRows(tx.db, "events", { id: eventId }, change);

  const targets = (ids: string[]): ReturnType<typeof targetsFor> =>
    targetsFor(tx.shop, tx.config, event, late ? [] : ids);
  const earlier = [...(done ? targets(done) : []), ...twins.flatMap((twin) => targetsFor(tx.shop, tx.config, twin))];
  const reached = earlier.map(({ destination }) => destination);
  const rest = targets(products).filter(({ destination }) => !reached.includes(destination));
  await enqueue(tx, rest, { eventId });
}
