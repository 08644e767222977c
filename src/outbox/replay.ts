import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop, type ShopTransaction } from "../shops/transaction.ts";
import { findRows, updateRows } from "../storage/rows.ts";
import type { Delivery } from "./deliver.ts";
import { allTargets } from "./destination.ts";
import { enqueue } from "./enqueue.ts";
import { clearWarnings } from "./warnings.ts";

/** Sends every failed delivery again, and returns how many there were. */
export function replayFailed(services: Services, shop: Shop): Promise<number> {
  return inShop(services, shop, async (tx) => {
    const failed = await findRows(tx.db, "deliveries", { shop_id: shop.id, state: "failed" });
    for (const delivery of failed) await revive(tx, delivery);
    return failed.length;
  });
}

/** A failed delivery is tried again. One that was sent is posted afresh, without its ping. */
export function replayDelivery(services: Services, shop: Shop, id: number): Promise<"queued" | "waiting" | "gone"> {
  return inShop(services, shop, async (tx) => {
    const delivery = await tx.db
      .selectFrom("deliveries")
      .leftJoin("events", "events.id", "deliveries.event_id")
      .selectAll("deliveries")
      .select("events.event")
      .where("deliveries.shop_id", "=", shop.id)
      .where("deliveries.id", "=", id)
      .executeTakeFirst();
    if (!delivery) return "gone";
    if (delivery.state === "pending") {
      await updateRows(tx.db, "deliveries", { id }, { due_at: 0 });
      tx.wake("outbox", delivery.destination);
      return "waiting";
    }
    if (delivery.state === "failed") {
      await revive(tx, delivery);
      return "queued";
    }
    if (delivery.event_id === null || !delivery.event || delivery.route_id === "publish") return "gone";
    const target = { destination: destinationNow(tx, delivery), routeId: delivery.route_id ?? "" };
    await enqueue(tx, [target], { eventId: delivery.event_id });
    return "queued";
  });
}

async function revive(tx: ShopTransaction, delivery: Delivery): Promise<void> {
  const destination = destinationNow(tx, delivery);
  await updateRows(
    tx.db,
    "deliveries",
    { id: delivery.id },
    { state: "pending", destination, due_at: 0, created_at: tx.now },
  );
  // Staff believe it mended, so they must hear if it fails again.
  await clearWarnings(tx, destination);
  tx.wake("outbox", destination);
}

/** The fix for a deleted channel is to choose another, so a replay follows its route. */
function destinationNow({ shop, config }: ShopTransaction, delivery: Delivery): string {
  const target = allTargets(shop, config).find(({ routeId }) => routeId === delivery.route_id);
  return target?.destination ?? delivery.destination;
}
