import { DAY } from "../base/clock.ts";
import type { Services } from "../services.ts";
import type { Ledger, RefusalsTable } from "../storage/tables.ts";

export type RefusalReason = "bad-signature" | "unknown-shop" | "malformed" | "too-large" | "stale";

export interface Refusals {
  note(shopId: string, route: string, reason: RefusalReason, detail: string): void;
  flush(): Promise<void>;
}

export interface RefusalCount {
  /** For a webhook, the ID of its marketplace or of the product that it claims to be for. Otherwise `placeholder`. */
  route: string;
  reason: RefusalReason;
  count: number;
  lastAt: number;
  /** What the newest such request was told. */
  detail: string;
}

const FLUSH_MS = 250;

/** Counts in memory and writes totals, so that a flood costs a few rows a day and almost no disk time. */
export function createRefusals({ db, clock }: Services): Refusals {
  let totals = new Map<string, RefusalsTable>();
  let timer: NodeJS.Timeout | undefined;

  async function flush(): Promise<void> {
    clearTimeout(timer);
    timer = undefined;
    const rows = [...totals.values()];
    totals = new Map();
    if (rows.length === 0) return;
    await db
      .insertInto("refusals")
      .values(rows)
      .onConflict((conflict) =>
        conflict.columns(["shop_id", "day", "route", "reason"]).doUpdateSet((eb) => ({
          count: eb("refusals.count", "+", eb.ref("excluded.count")),
          last_at: eb.ref("excluded.last_at"),
          detail: eb.ref("excluded.detail"),
        })),
      )
      .execute()
      // Only statistics are lost, and the inbox reports a storage failure.
      .catch(() => {});
  }

  return {
    flush,
    note(shopId, route, reason, detail) {
      const now = clock();
      const key = `${shopId} ${route} ${reason}`;
      const count = (totals.get(key)?.count ?? 0) + 1;
      const day = Math.floor(now / DAY);
      totals.set(key, { shop_id: shopId, day, route, reason, count, last_at: now, detail: detail.slice(0, 300) });
      timer ??= setTimeout(flush, FLUSH_MS).unref();
    },
  };
}

/** Totals by route and reason, newest first, for the whole UTC days from the one that holds `since`. */
export async function refusalsSince(db: Ledger, shopId: string, since: number): Promise<RefusalCount[]> {
  const rows = await db
    .selectFrom("refusals")
    .selectAll()
    .where("shop_id", "=", shopId)
    .where("day", ">=", Math.floor(since / DAY))
    .where("last_at", ">=", since)
    .orderBy("last_at", "desc")
    .execute();
  const totals = new Map<string, RefusalCount>();
  for (const { route, reason, count, last_at, detail } of rows) {
    const newer = totals.get(`${route} ${reason}`);
    if (newer) newer.count += count;
    else totals.set(`${route} ${reason}`, { route, reason, count, lastAt: last_at, detail } as RefusalCount);
  }
  return [...totals.values()];
}
