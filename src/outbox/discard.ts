import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop, type ShopTransaction } from "../shops/transaction.ts";
import type { Ledger } from "../storage/tables.ts";
import { allTargets } from "./destination.ts";
import { clearWarnings } from "./warnings.ts";

/** The IDs of what will not go out by itself: failed messages, and those held up on a route that is gone. */
function deadEnds({ db, config }: Pick<ShopTransaction, "db" | "config">, shop: Shop) {
  const inState = (state: "failed" | "pending") =>
    db.selectFrom("deliveries").where("shop_id", "=", shop.id).where("state", "=", state);
  const routes = ["publish", ...allTargets(shop, config).map(({ routeId }) => routeId)];
  const orphans = inState("pending")
    .where("route_id", "not in", routes)
    .where("destination", "in", inState("pending").where("problem", "is not", null).select("destination"));
  return inState("failed").select("id").unionAll(orphans.select("id"));
}

/** How many messages `discardFailed` would delete. */
export async function countDiscardable(services: Services, shop: Shop): Promise<number> {
  const all = services.db.selectFrom(deadEnds(services, shop).as("dead_ends"));
  return (await all.select((eb) => eb.fn.countAll<number>().as("total")).executeTakeFirstOrThrow()).total;
}

/** Returns how many messages were deleted. Their events stay. */
export function discardFailed(services: Services, shop: Shop): Promise<number> {
  return inShop(services, shop, (tx) => discard(tx, (unsent) => unsent.where("id", "in", deadEnds(tx, tx.shop))));
}

/** By `ref`, since SQLite gives a deleted row's ID to the next. False if it was posted or discarded already. */
export async function discardDelivery(services: Services, shop: Shop, ref: string): Promise<boolean> {
  return (await inShop(services, shop, (tx) => discard(tx, (unsent) => unsent.where("ref", "=", ref)))) > 0;
}

const unsentOf = (db: Ledger, shopId: string) =>
  db.deleteFrom("deliveries").where("shop_id", "=", shopId).where("state", "in", ["failed", "pending"]);

type Deletion = ReturnType<typeof unsentOf>;

async function discard(tx: ShopTransaction, which: (unsent: Deletion) => Deletion): Promise<number> {
  const gone = await which(unsentOf(tx.db, tx.shop.id)).returning("destination").execute();
  for (const destination of new Set(gone.map((row) => row.destination))) {
    // Staff have dealt with what they were told of, so the next failure is news again.
    await clearWarnings(tx, destination);
    tx.wake("outbox", destination);
  }
  return gone.length;
}
