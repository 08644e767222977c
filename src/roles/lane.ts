import { sql } from "kysely";
import { MINUTE } from "../base/clock.ts";
import type { LaneWork } from "../base/lanes.ts";
import type { RoleJob } from "../customers/role-jobs.ts";
import type { Services } from "../services.ts";
import type { Ledger } from "../storage/tables.ts";
import { queueMore, summarizeIfDone } from "./bulk.ts";
import { placeOf, reconcile } from "./reconcile.ts";

/** Discord bans an address for too many refused calls, so a lane that meets them slows down. */
const PAUSE_PER_TROUBLE_MS = 250;

export function rolesWork(services: Services): LaneWork {
  const { db, shops, clock } = services;
  /** When Discord's limit lifts, by shop. New work wakes a lane, but cannot be done any sooner. */
  const limitedUntil = new Map<string, number>();
  return {
    name: "roles",
    async waiting() {
      const rows = await db.selectFrom("role_jobs").select("shop_id").distinct().execute();
      return rows.map((row) => row.shop_id);
    },
    async step(shopId) {
      const rest = (limitedUntil.get(shopId) ?? 0) - clock();
      if (rest > 0 && rest <= MINUTE) return rest;
      limitedUntil.delete(shopId);
      const next = await nextJob(db, shopId, clock());
      if (!next) return "done";
      const shop = shops.get(shopId);
      if (!shop || !placeOf(services, shop)) return MINUTE;
      if (next.due_at > clock()) return Math.min(next.due_at - clock(), MINUTE);
      await queueMore(services, shop);
      const { troubles, queuedMs } = await reconcile(services, shop, next.member_id);
      if (queuedMs !== undefined) {
        limitedUntil.set(shopId, clock() + queuedMs);
        return queuedMs;
      }
      if (next.bulk) await summarizeIfDone(services, shop);
      return troubles.length > 0 ? troubles.length * PAUSE_PER_TROUBLE_MS : "more";
    },
  };
}

/** A single change that is due, also one that is being tried again, goes before all bulk work. */
async function nextJob(db: Ledger, shopId: string, now: number): Promise<RoleJob | undefined> {
  const first = (bulk: number): Promise<RoleJob | undefined> =>
    db
      .selectFrom("role_jobs")
      .selectAll()
      .where("shop_id", "=", shopId)
      .where("bulk", "=", bulk)
      .orderBy("due_at")
      .orderBy("asked_at")
      .limit(sql.lit(1))
      .executeTakeFirst();
  const single = await first(0);
  if (single && single.due_at <= now) return single;
  const bulk = await first(1);
  return bulk && (!single || bulk.due_at < single.due_at) ? bulk : single;
}
