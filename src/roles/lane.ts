import { MINUTE } from "../base/clock.ts";
import type { LaneWork } from "../base/lanes.ts";
import type { Services } from "../services.ts";
import { findRow } from "../storage/rows.ts";
import { placeOf, reconcile } from "./reconcile.ts";

/** Discord bans an address for too many refused calls, so a lane that meets them slows down. */
const PAUSE_PER_TROUBLE_MS = 250;

export function rolesWork(services: Services): LaneWork {
  const { db, shops, clock } = services;
  return {
    name: "roles",
    async waiting() {
      const rows = await db.selectFrom("role_jobs").select("shop_id").distinct().execute();
      return rows.map((row) => row.shop_id);
    },
    async step(shopId) {
      const next = await findRow(db, "role_jobs", { shop_id: shopId }, { orderBy: "due_at" });
      if (!next) return "done";
      const shop = shops.get(shopId);
      if (!shop || !placeOf(services, shop)) return MINUTE;
      if (next.due_at > clock()) return Math.min(next.due_at - clock(), MINUTE);
      const { troubles } = await reconcile(services, shop, next.member_id);
      return troubles.length > 0 ? troubles.length * PAUSE_PER_TROUBLE_MS : "more";
    },
  };
}
