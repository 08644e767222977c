import { type RawBuilder, sql } from "kysely";
import { DAY } from "../base/clock.ts";
import type { ShopEvent } from "../marketplaces/events.ts";
import { EVENT_KINDS, EVENTS, kindThatMeans } from "../marketplaces/index.ts";
import type { ShopTransaction } from "../shops/transaction.ts";
import { findRow } from "../storage/rows.ts";
import type { DailyRevenueTable, Ledger, SalesTable } from "../storage/tables.ts";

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

/** What buyers paid in one currency, in hundredths of it, before refunds and fees. */
export interface Revenue {
  currency: string;
  total: number;
  /** Every UTC day of the period, oldest first. */
  days: number[];
}

interface Period {
  now: number;
  /** In days. */
  length: number;
  product?: string;
}

const dayOf = (time: number): number => Math.floor(time / DAY);

const nothing = (): Tally => ({ purchases: 0, refunds: 0, downloads: 0 });

/** A column for each series, so that days are added up in the table's own order, without sorting. */
function sumOf(means: string): RawBuilder<number> {
  const kinds = EVENT_KINDS.filter((kind) => EVENTS[kind].means === means).map((kind) => sql.lit(kind));
  return sql`sum(case when kind in (${sql.join(kinds)}) then count else 0 end)`;
}

/** The period ends today. */
export async function salesOf(db: Ledger, shopId: string, { now, length, product }: Period): Promise<Sales> {
  const first = dayOf(now) - length + 1;
  const period = db
    .selectFrom("daily_counts")
    .select([sumOf("purchase").as("purchases"), sumOf("refund").as("refunds"), sumOf("download").as("downloads")])
    .where((eb) => eb.and({ shop_id: shopId, product }))
    .where("day", ">=", first)
    .where("day", "<", first + length);

  const days = Array.from({ length }, (_, index) => ({ startsAt: (first + index) * DAY, ...nothing() }));
  const counted = await period.select("day").groupBy("day").execute();
  const total = nothing();
  for (const { day, purchases, refunds, downloads } of counted) {
    days[day - first] = { startsAt: day * DAY, purchases, refunds, downloads };
    total.purchases += purchases;
    total.refunds += refunds;
    total.downloads += downloads;
  }
  if (counted.length === 0) return { days, total, products: [] };
  const products = product ? [{ product, ...total }] : await period.select("product").groupBy("product").execute();
  return { days, total, products: products.sort((a, b) => b.purchases - a.purchases || b.downloads - a.downloads) };
}

/** Largest total first. Currencies are never added up, since no rate is known. */
export async function revenueOf(db: Ledger, shopId: string, { now, length, product }: Period): Promise<Revenue[]> {
  const first = dayOf(now) - length + 1;
  const rows = await db
    .selectFrom("daily_revenue")
    .select((eb) => ["day", "currency", eb.fn.sum<number>("cents").as("cents")])
    .where((eb) => eb.and({ shop_id: shopId, product }))
    .where("day", ">=", first)
    .where("day", "<", first + length)
    .groupBy(["day", "currency"])
    .execute();
  const revenues = new Map<string, Revenue>();
  for (const { day, currency, cents } of rows) {
    const revenue = revenues.get(currency) ?? { currency, total: 0, days: Array<number>(length).fill(0) };
    revenues.set(currency, revenue);
    revenue.days[day - first] = Number(cents);
    revenue.total += Number(cents);
  }
  return [...revenues.values()].sort((a, b) => b.total - a.total);
}

/** The length of the period that begins with the shop's first counted day. */
export async function daysOfHistory(db: Ledger, shopId: string, now: number): Promise<number> {
  const first = await findRow(db, "daily_counts", { shop_id: shopId }, { orderBy: "day" });
  return Math.max(1, dayOf(now) - (first?.day ?? dayOf(now)) + 1);
}

// The totals below are for the dashboard's charts, which then need not read the events or the sales.

/** Purchases are left out, since each is counted as a sale. */
export function countEvents(tx: ShopTransaction, events: ShopEvent[]): Promise<void> {
  const counted = events.flatMap((event) =>
    !event.test && "userId" in event && EVENTS[event.kind].means !== "purchase"
      ? [{ at: event.occurredAt, product: event.product.id, kind: event.kind }]
      : [],
  );
  return count(tx, counted);
}

export function countSales(tx: ShopTransaction, sales: SalesTable[]): Promise<void> {
  return count(
    tx,
    sales.map(({ at, product }) => ({ at, product, kind: kindThatMeans(product, "purchase") ?? "" })),
  );
}

async function count(
  { db, shop }: ShopTransaction,
  counted: { at: number; product: string; kind: string }[],
): Promise<void> {
  const totals = sums(counted.map(({ at, product, kind }) => [{ day: dayOf(at), product, kind }, 1]));
  if (totals.length === 0) return;
  await db
    .insertInto("daily_counts")
    .values(totals.map(([group, count]) => ({ shop_id: shop.id, ...group, count })))
    .onConflict((conflict) =>
      conflict
        .columns(["shop_id", "day", "product", "kind"])
        .doUpdateSet((eb) => ({ count: eb("daily_counts.count", "+", eb.ref("excluded.count")) })),
    )
    .execute();
}

/** For sales whose price has just become known. */
export async function countRevenue({ db, shop }: ShopTransaction, sales: SalesTable[]): Promise<void> {
  const totals = sums<Pick<DailyRevenueTable, "day" | "product" | "currency">>(
    sales.flatMap(({ at, product, cents, currency }) =>
      cents && currency ? [[{ day: dayOf(at), product, currency }, cents]] : [],
    ),
  );
  if (totals.length === 0) return;
  await db
    .insertInto("daily_revenue")
    .values(totals.map(([group, cents]) => ({ shop_id: shop.id, ...group, cents })))
    .onConflict((conflict) =>
      conflict
        .columns(["shop_id", "day", "product", "currency"])
        .doUpdateSet((eb) => ({ cents: eb("daily_revenue.cents", "+", eb.ref("excluded.cents")) })),
    )
    .execute();
}

/** One statement may change a row only once. */
function sums<Group>(amounts: [Group, number][]): [Group, number][] {
  const totals = new Map<string, [Group, number]>();
  for (const [group, amount] of amounts) {
    const key = JSON.stringify(group);
    totals.set(key, [group, (totals.get(key)?.[1] ?? 0) + amount]);
  }
  return [...totals.values()];
}
