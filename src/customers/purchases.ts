import { HOUR, MINUTE } from "../base/clock.ts";
import type { BuyerEvent } from "../marketplaces/events.ts";
import { accountOf } from "../marketplaces/events.ts";
import { EVENTS } from "../marketplaces/index.ts";
import type { ShopTransaction } from "../shops/transaction.ts";
import { findRow, updateRows, upsert } from "../storage/rows.ts";
import { audit } from "./audit.ts";
import { tieOwnKeys } from "./keys/claims.ts";
import { indexBuyer } from "./known-buyers.ts";
import type { Link } from "./records.ts";
import { membersOfAccount, type Purchase, purchasesOf } from "./records.ts";
import { requestRoles } from "./role-jobs.ts";

type Times = Pick<Purchase, "purchased_at" | "refunded_at" | "lapsed_at">;

export function endedAt({ refunded_at, lapsed_at }: Times): number {
  return Math.max(refunded_at ?? -1, lapsed_at ?? -1);
}

/** Only the latest times are kept, so the order in which news arrives cannot matter. A refund wins a tie. */
export function stands(purchase: Times): boolean {
  return (purchase.purchased_at ?? -1) > endedAt(purchase);
}

export async function applyBuyerEvent(tx: ShopTransaction, event: BuyerEvent): Promise<"news" | "repeat"> {
  const account = accountOf(event);
  await indexBuyer(tx, account);
  const { means } = EVENTS[event.kind];
  const column = means === "purchase" ? "purchased_at" : means === "refund" && "refunded_at";
  if (!column) return "news";
  const at = event.occurredAt;
  const before = await advancePurchase(tx, account, event.product.id, column, at);
  if (before?.refunded_at == null) return "news";
  if (column === "purchased_at") {
    const overtaken = at <= before.refunded_at && at > (before.purchased_at ?? -1);
    if (overtaken) await audit(tx, { action: "purchase-overtaken", account, product: event.product.id });
    return "news";
  }
  // Two refunds are of different purchases only if a purchase lies between them.
  const bought = before.purchased_at ?? -1;
  return Math.min(at, before.refunded_at) < bought && bought <= Math.max(at, before.refunded_at) ? "news" : "repeat";
}

/** Moves one of a purchase's times forward, never back. Returns the purchase as it was. */
export async function advancePurchase(
  tx: ShopTransaction,
  account: string,
  product: string,
  column: keyof Times,
  at: number,
): Promise<Purchase | undefined> {
  const { db, shop } = tx;
  const key = { shop_id: shop.id, account, product };
  const before = await findRow(db, "purchases", key);
  if ((before?.[column] ?? -1) >= at) return before;
  await upsert(db, "purchases", key, { [column]: at });
  const members = await membersOfAccount(db, shop.id, account);
  if (members.length > 0) await tieOwnKeys(tx, account);
  await requestRoles(tx, members);
  return before;
}

/** Marketplaces cache replies, so for this long a webhook is believed over the API. */
export const API_MAY_LAG = { afterPurchase: 2 * MINUTE, afterRefund: HOUR };

/** Records what a marketplace says that a linked account owns. Returns its purchases as they were. */
export async function recordOwned(
  tx: ShopTransaction,
  { account, member_id: memberId, username }: Link,
  { owned, name, askedAt }: { owned: Map<string, number | undefined>; name?: string; askedAt: number },
): Promise<Purchase[]> {
  const key = { shop_id: tx.shop.id, account };
  const known = await purchasesOf(tx.db, tx.shop.id, account);
  for (const [product, boughtAt] of owned) {
    const purchase = known.find((candidate) => candidate.product === product);
    // A won dispute or a manual re-add keeps the old purchase time, and brings no webhook.
    const reinstated = purchase && !stands(purchase) && askedAt > (purchase.refunded_at ?? 0) + API_MAY_LAG.afterRefund;
    const at = Math.max(Math.min(boughtAt ?? 0, askedAt), reinstated ? endedAt(purchase) + 1 : 0);
    await advancePurchase(tx, account, product, "purchased_at", at);
    if (reinstated) await audit(tx, { action: "purchase-reinstated", memberId, account, product });
    await updateRows(
      tx.db,
      "purchases",
      { ...key, product },
      { confirmed_at: Math.max(at, purchase?.purchased_at ?? 0) },
    );
  }
  await updateRows(tx.db, "links", key, { checked_at: askedAt, username: name ?? username });
  return known;
}

export async function lapsePurchase(
  tx: ShopTransaction,
  { account, member_id: memberId }: Link,
  product: string,
  at: number,
): Promise<void> {
  const before = await advancePurchase(tx, account, product, "lapsed_at", at);
  if (before && stands(before) && !stands({ ...before, lapsed_at: at }))
    await audit(tx, { action: "purchase-lapsed", memberId, account, product });
}
