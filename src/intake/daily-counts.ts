import { DAY } from "../clock.ts";
import type { ShopEvent } from "../marketplaces/events.ts";
import type { ShopTransaction } from "../shops/transaction.ts";
import type { DailyCountsTable } from "../storage/tables.ts";

/** Totals for the dashboard's chart, which then need not read the events. */
export async function countEvents({ db, shop }: ShopTransaction, events: ShopEvent[]): Promise<void> {
  const totals = new Map<string, DailyCountsTable>();
  for (const event of events) {
    if (event.test || !("userId" in event)) continue;
    const group = { day: Math.floor(event.occurredAt / DAY), product: event.product.id, kind: event.kind };
    const key = JSON.stringify(group);
    totals.set(key, { shop_id: shop.id, ...group, count: (totals.get(key)?.count ?? 0) + 1 });
  }
  if (totals.size === 0) return;
  await db
    .insertInto("daily_counts")
    .values([...totals.values()])
    .onConflict((conflict) =>
      conflict
        .columns(["shop_id", "day", "product", "kind"])
        .doUpdateSet((eb) => ({ count: eb("daily_counts.count", "+", eb.ref("excluded.count")) })),
    )
    .execute();
}
