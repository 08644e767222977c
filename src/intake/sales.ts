import { DAY } from "../base/clock.ts";
import type { EventKind, ShopEvent } from "../marketplaces/events.ts";
import { EVENTS } from "../marketplaces/index.ts";
import type { ShopTransaction } from "../shops/transaction.ts";
import type { DailyCountsTable, Ledger } from "../storage/tables.ts";

export interface Tally {
  purchases: number;
  refunds: number;
  downloads: number;
}

export interface Sales {
  /** Every UTC day of the period, oldest first. */
  days: (Tally & { startsAt: number })[];
  total: Tally;
  /** Best seller first. */
  products: (Tally & { product: string })[];
}

const COLUMNS: Record<string, keyof Tally> = { purchase: "purchases", refund: "refunds", download: "downloads" };

const nothing = (): Tally => ({ purchases: 0, refunds: 0, downloads: 0 });

function add(tally: Tally | undefined, { kind, count }: { kind: string; count: number }): void {
  const column = COLUMNS[EVENTS[kind as EventKind]?.means ?? ""];
  if (tally && column) tally[column] += count;
}

/** The period ends today. `product` narrows `days` and `total`, and `products` always covers the whole shop. */
export async function salesOf(
  db: Ledger,
  shopId: string,
  { now, length, product }: { now: number; length: number; product?: string },
): Promise<Sales> {
  const first = Math.floor(now / DAY) - length + 1;
  const period = db
    .selectFrom("daily_counts")
    .select((eb) => ["kind", eb.fn.sum<number>("count").as("count")])
    .where("shop_id", "=", shopId)
    .where("day", ">=", first)
    .where("day", "<", first + length);

  const days = Array.from({ length }, (_, index) => ({ startsAt: (first + index) * DAY, ...nothing() }));
  const total = nothing();
  const narrowed = product ? period.where("product", "=", product) : period;
  for (const row of await narrowed.select("day").groupBy(["day", "kind"]).execute()) {
    add(days[row.day - first], row);
    add(total, row);
  }

  const products = new Map<string, Sales["products"][number]>();
  for (const row of await period.select("product").groupBy(["product", "kind"]).execute()) {
    if (!products.has(row.product)) products.set(row.product, { product: row.product, ...nothing() });
    add(products.get(row.product), row);
  }
  const ranked = [...products.values()].sort((a, b) => b.purchases - a.purchases || b.downloads - a.downloads);
  return { days, total, products: ranked };
}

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
