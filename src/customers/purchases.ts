import { HOUR, MINUTE } from "../base/clock.ts";
import type { Owned } from "../marketplaces/client.ts";
import type { BuyerEvent } from "../marketplaces/events.ts";
import { accountOf } from "../marketplaces/events.ts";
import { EVENTS, marketplaceOf } from "../marketplaces/index.ts";
import { productOf } from "../shops/products.ts";
import { readState, writeState } from "../shops/state.ts";
import type { ShopTransaction } from "../shops/transaction.ts";
import { findRow, updateRows, upsert } from "../storage/rows.ts";
import { type AuditEntry, audit, auditQuietly } from "./audit.ts";
import { rememberNames } from "./directory/names.ts";
import { tieOwnKeys } from "./keys/claims.ts";
import { indexBuyer } from "./known-buyers.ts";
import type { Link } from "./records.ts";
import { linkOfAccount, membersOfAccount, type Purchase, purchasesOf } from "./records.ts";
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
  if (!before) return "news";
  if (column === "purchased_at") {
    const overtaken = at <= (before.refunded_at ?? -1) && at > (before.purchased_at ?? -1);
    if (overtaken) await audit(tx, { action: "purchase-overtaken", account, product: event.product.id });
    return "news";
  }
  const told = before.lapse_told ? endedAt(before) : (before.refunded_at ?? -1);
  if (told < 0) return "news";
  // Two endings are of different purchases only if a purchase lies between them.
  const bought = before.purchased_at ?? -1;
  return Math.min(at, told) < bought && bought <= Math.max(at, told) ? "news" : "repeat";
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
  const heard = {
    purchased_at: { purchase_heard_at: tx.now },
    refunded_at: { refund_heard_at: tx.now },
    lapsed_at: {},
  };
  await upsert(db, "purchases", key, { [column]: at, ...heard[column] });
  await followPurchase(tx, account);
  return before;
}

async function followPurchase(tx: ShopTransaction, account: string): Promise<void> {
  tx.touch(account);
  const members = await membersOfAccount(tx.db, tx.shop.id, account);
  if (members.length > 0) await tieOwnKeys(tx, account);
  await requestRoles(tx, members);
}

/** Marketplaces cache replies, so a webhook is believed over the API for this long after it arrives. */
export const API_MAY_LAG = { afterPurchase: 2 * MINUTE, afterRefund: HOUR };

/** A won dispute or a manual re-add keeps the old purchase time, and brings no webhook. */
export function mayBeReinstated(purchase: Purchase, askedAt: number): boolean {
  const heardAt = purchase.refund_heard_at ?? purchase.refunded_at ?? 0;
  return !stands(purchase) && askedAt > heardAt + API_MAY_LAG.afterRefund;
}

/**
 * The `lapsed_at` that ends this purchase and no later one. It is by the marketplace's clock, since ours may be hours off.
 * Undefined if there is nothing to end, or if the API may not know of the purchase yet.
 */
export function lapseTimeOf(purchase: Purchase, askedAt: number): number | undefined {
  const { purchased_at: boughtAt, confirmed_at: confirmedAt, purchase_heard_at: heardAt } = purchase;
  if (boughtAt === null || !stands(purchase)) return undefined;
  // A webhook and the API may date one purchase a little apart.
  if (askedAt >= (heardAt ?? boughtAt) + API_MAY_LAG.afterPurchase) return boughtAt + MINUTE;
  // Once the API has shown a purchase, its absence is not lag.
  return (confirmedAt ?? -1) >= boughtAt ? boughtAt : undefined;
}

/** Records that a marketplace, asked at `askedAt`, says that an account owns a product. An `until` of null is for good. */
export async function vouchFor(
  tx: ShopTransaction,
  account: string,
  product: string,
  { boughtAt = 0, askedAt, until }: { boughtAt?: number; askedAt: number; until?: number | null },
): Promise<void> {
  const key = { shop_id: tx.shop.id, account, product };
  const purchase = await findRow(tx.db, "purchases", key);
  const reinstated = purchase && mayBeReinstated(purchase, askedAt);
  const at = Math.max(Math.min(boughtAt, askedAt), reinstated ? (purchase.refunded_at ?? -1) + 1 : 0);
  await advancePurchase(tx, account, product, "purchased_at", at);
  if (until !== undefined && until !== (purchase?.expires_at ?? null))
    await updateRows(tx.db, "purchases", key, { expires_at: until });
  const confirmed = { confirmed_at: Math.max(at, purchase?.purchased_at ?? 0) };
  if (purchase?.confirmed_at === confirmed.confirmed_at && !reinstated) return;
  await updateRows(tx.db, "purchases", key, reinstated ? { ...confirmed, lapsed_at: null } : confirmed);
  if (!reinstated) return;
  await followPurchase(tx, account);
  await audit(tx, await entryOf(tx, "purchase-reinstated", account, product));
}

/** Records what a marketplace says that a linked account owns. Returns its purchases as they were. */
export async function recordOwned(
  tx: ShopTransaction,
  { account }: Link,
  answer: Owned & { askedAt: number },
): Promise<Purchase[]> {
  const { db, shop } = tx;
  const { owned, until, name, partial, askedAt } = answer;
  const known = await purchasesOf(db, shop.id, account);
  for (const [product, boughtAt] of owned) {
    if (productOf(shop, product))
      await vouchFor(tx, account, product, { boughtAt, askedAt, until: until && (until.get(product) ?? null) });
    else await noteUnsold(tx, product);
  }
  if (!partial) await updateRows(db, "links", { shop_id: shop.id, account }, { checked_at: askedAt });
  // They may have been erased while the marketplace was answering.
  if (name && (await linkOfAccount(db, shop.id, account))) await rememberNames(tx, "user", [{ id: account, name }]);
  return known;
}

/** No refund of it would be heard of, so a purchase of a product that the shop does not sell is read once it does. */
export async function noteUnsold({ db, shop }: ShopTransaction, product: string): Promise<void> {
  const unsold = (await readState(db, shop.id, "unsold-products")) ?? [];
  if (!unsold.includes(product)) await writeState(db, shop.id, "unsold-products", [...unsold, product]);
}

/** Has the links read again if the shop now sells something that one of them was seen to own. */
export async function rereadForNewProducts({ db, shop }: ShopTransaction): Promise<void> {
  const unsold = (await readState(db, shop.id, "unsold-products")) ?? [];
  const added = unsold.filter((product) => productOf(shop, product));
  if (added.length === 0) return;
  const marketplace = [...new Set(added.map((product) => marketplaceOf(product).id))];
  await updateRows(db, "links", { shop_id: shop.id, marketplace }, { checked_at: null });
  await writeState(
    db,
    shop.id,
    "unsold-products",
    unsold.filter((product) => !added.includes(product)),
  );
}

/**
 * Only for the gate in `sync/losses.ts`. False if the purchase had ended already, or is a newer one.
 * Staff are not told of one that is `announced` as an event.
 */
export async function lapsePurchase(
  tx: ShopTransaction,
  account: string,
  product: string,
  at: number,
  announced = false,
): Promise<boolean> {
  const before = await advancePurchase(tx, account, product, "lapsed_at", at);
  const ended = before !== undefined && stands(before) && !stands({ ...before, lapsed_at: at });
  if (!ended) return false;
  await updateRows(
    tx.db,
    "purchases",
    { shop_id: tx.shop.id, account, product },
    { lapse_told: Number(announced), disputes: 0 },
  );
  await (announced ? auditQuietly : audit)(tx, await entryOf(tx, "purchase-lapsed", account, product));
  return true;
}

async function entryOf(
  tx: ShopTransaction,
  action: "purchase-lapsed" | "purchase-reinstated",
  account: string,
  product: string,
): Promise<AuditEntry> {
  const memberId = (await linkOfAccount(tx.db, tx.shop.id, account))?.member_id;
  return { action, memberId, account, product };
}
