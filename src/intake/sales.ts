import { type RawBuilder, sql } from "kysely";
import { DAY } from "../base/clock.ts";
import type { ShopEvent } from "../marketplaces/events.ts";
import { EVENT_KINDS, EVENTS, kindThatMeans } from "../marketplaces/index.ts";
import type { ShopTransaction } from "../shops/transaction.ts";
import { addUp, findRow } from "../storage/rows.ts";
import type { Ledger, SalesTable } from "../storage/tables.ts";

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
export function countEvents({ db, shop }: ShopTransaction, events: ShopEvent[]): Promise<void> {
  const rows = events.flatMap((event) =>
    !event.test && "userId" in event && EVENTS[event.kind].means !== "purchase"
      ? { shop_id: shop.id, day: dayOf(event.occurredAt), product: event.product.id, kind: event.kind, count: 1 }
      : [],
  );
  return addUp(db, "daily_counts", "count", rows);
}

export function countSales({ db }: ShopTransaction, sales: SalesTable[]): Promise<void> {
  const rows = sales.map(({ shop_id, at, product }) => {
    return { shop_id, day: dayOf(at), product, kind: kindThatMeans(product, "purchase") ?? "", count: 1 };
  });
  return addUp(db, "daily_counts", "count", rows);
}

/** For sales whose price has just become known. */
export function countRevenue({ db }: ShopTransaction, sales: SalesTable[]): Promise<void> {
  const rows = sales.flatMap(({ shop_id, at, product, cents, currency }) =>
    cents && currency ? { shop_id, day: dayOf(at), product, currency, cents } : [],
  );
  return addUp(db, "daily_revenue", "cents", rows);
}
