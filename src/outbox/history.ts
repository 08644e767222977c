import type { ShopTransaction } from "../shops/transaction.ts";
import { deleteRows, findRows, inBatches, updateRows } from "../storage/rows.ts";
import { newestFirst, type Position, type Slice } from "../storage/slice.ts";
import type { Ledger } from "../storage/tables.ts";
import type { Delivery } from "./deliver.ts";

export type Unsent = "failed" | "pending";

/** Oldest first. */
export async function deliveriesOf(db: Ledger, shopId: string, eventIds: number[]): Promise<Delivery[]> {
  if (eventIds.length === 0) return [];
  // With the shop in the query, SQLite picks the shop's index and reads all of its deliveries.
  const rows = await findRows(db, "deliveries", { event_id: eventIds });
  return rows.filter((row) => row.shop_id === shopId).sort((a, b) => a.id - b.id);
}

/** Newest first. The bot's own messages are among them. */
export async function listUnsent(
  db: Ledger,
  shopId: string,
  state: Unsent,
  position: Position<number>,
  size: number,
): Promise<Slice<Delivery, number>> {
  const query = db
    .selectFrom("deliveries")
    .selectAll()
    .where((eb) => eb.and({ shop_id: shopId, state }));
  return newestFirst(query, position, size);
}

/** Stops at one more than `most`, so that a long outage does not slow every page. */
export async function countUnsent(db: Ledger, shopId: string, state: Unsent, most: number): Promise<number> {
  const some = db
    .selectFrom("deliveries")
    .select("id")
    .where((eb) => eb.and({ shop_id: shopId, state }))
    .limit(most + 1);
  const { total } = await db
    .selectFrom(some.as("unsent"))
    .select((eb) => eb.fn.countAll<number>().as("total"))
    .executeTakeFirstOrThrow();
  return total;
}

export async function pruneDeliveries(db: Ledger, cutoff: number, stopping: AbortSignal): Promise<void> {
  const posted = db.selectFrom("deliveries").select("id").where("sent_at", "<", cutoff).limit(500);
  await inBatches(stopping, async () => {
    const result = await db.deleteFrom("deliveries").where("id", "in", posted).executeTakeFirst();
    return result.numDeletedRows;
  });
}

/** A message that is still waiting goes out, but no longer leads back to the member. */
export async function forgetDeliveriesAbout({ db, shop }: ShopTransaction, memberId: string): Promise<void> {
  const member = { shop_id: shop.id, member_id: memberId };
  await updateRows(db, "deliveries", { ...member, state: "pending" }, { member_id: null });
  await deleteRows(db, "deliveries", member);
}
