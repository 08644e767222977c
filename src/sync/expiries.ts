import { sql } from "kysely";
import { MINUTE } from "../base/clock.ts";
import { vouchFor } from "../customers/purchases.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop } from "../shops/transaction.ts";
import { applyLosses } from "./losses.ts";
import { type Loss, lossOfPurchase } from "./suspicions.ts";

const A_ROUND = 100;

/**
 * A temporary license ends with no event, so it is asked about when its time is up. It may have been renewed, and
 * without a clear answer it stays, to be asked about again in the next round.
 */
export async function settleExpiries(services: Services, shop: Shop): Promise<void> {
  const { db, clock, stopping } = services;
  const due = await db
    .selectFrom("purchases")
    .selectAll()
    .where("shop_id", "=", shop.id)
    .where("expires_at", "<=", clock())
    .where(sql<boolean>`purchased_at > coalesce(lapsed_at, -1) and purchased_at > coalesce(refunded_at, -1)`)
    .orderBy("expires_at")
    .execute();
  const skipped = new Set<string>();
  const losses: Loss[] = [];
  // Each round starts elsewhere, so that a license that stays unreadable cannot hold up those behind it.
  const first = Math.floor(clock() / MINUTE) % (due.length || 1);
  for (const purchase of [...due.slice(first), ...due.slice(0, first)]) {
    const { account, product } = purchase;
    if (stopping.aborted || losses.length >= A_ROUND) break;
    if (skipped.has(product) || !shop.products.some(({ id }) => id === product)) continue;
    const askedAt = clock();
    const answer = await services.ask(shop, account).owns?.(account, product);
    const loss = answer?.status === "no" && lossOfPurchase(purchase, askedAt);
    if (loss) losses.push(loss);
    else if (answer?.status === "yes")
      await inShop(services, shop, (tx) => vouchFor(tx, account, product, { askedAt, until: answer.until ?? null }));
    else if (answer?.status !== "no") skipped.add(product);
  }
  await applyLosses(services, shop, losses);
}
