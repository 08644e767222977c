import type { Selectable } from "kysely";
import { endConnection } from "../customers/connections.ts";
import { type Claim, claimOf, settleClaim } from "../customers/keys/claims.ts";
import { lapsePurchase, lapseTimeOf } from "../customers/purchases.ts";
import type { Link, Purchase } from "../customers/records.ts";
import { readSuspicions, type Suspicion } from "../customers/suspected.ts";
import { announceEndedAccess } from "../intake/polled-buyers.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { readState } from "../shops/state.ts";
import type { ShopTransaction } from "../shops/transaction.ts";
import { deleteRows, findRow, upsert } from "../storage/rows.ts";
import type { Ledger, SuspicionsTable } from "../storage/tables.ts";

// Findings wait here, so that a restart loses none. Every write to `suspicions` is in this file.

/** Something that a marketplace, when asked, says is no longer owned. It is a suspicion until `applyLosses` agrees. */
export type Loss = Pick<SuspicionsTable, "kind" | "subject" | "product" | "basis" | "needs">;

/** Undefined if it has ended already, or is so new that the marketplace's API may not show it yet. */
export function lossOfPurchase(purchase: Purchase, askedAt: number): Loss | undefined {
  const basis = lapseTimeOf(purchase, askedAt);
  if (basis === undefined) return undefined;
  return { kind: "purchase", subject: purchase.account, product: purchase.product, basis, needs: "nothing" };
}

export function lossOfKey(claim: Claim, { weak, doubtful }: { weak?: boolean; doubtful?: boolean } = {}): Loss {
  const needs = weak ? "proof" : doubtful ? "repeat" : "nothing";
  return { kind: "key", subject: claim.key_hash, product: claim.product, basis: claim.checked_at, needs };
}

export function lossOfLink({ account, linked_at }: Link): Loss {
  return { kind: "link", subject: account, product: "", basis: linked_at, needs: "nothing" };
}

export async function suspect({ db, clock }: Services, shop: Shop, losses: Loss[]): Promise<void> {
  for (const { subject, product, ...rest } of losses) {
    const key = { shop_id: shop.id, subject, product };
    const earlier = await findRow(db, "suspicions", { ...key, basis: rest.basis });
    await upsert(db, "suspicions", key, { ...rest, first_at: earlier?.first_at ?? clock(), last_at: clock() });
  }
}

/** The marketplace has vouched for these after all. `subject` is an account or a key's hash. */
export async function acquit(db: Ledger, shop: Shop, subject: string, products: string[]): Promise<void> {
  if (products.length > 0) await deleteRows(db, "suspicions", { shop_id: shop.id, subject, product: products });
}

/** Drops those that events have overtaken. */
export async function openSuspicions(db: Ledger, shop: Shop): Promise<Suspicion[]> {
  const all = await readSuspicions(db, shop.id);
  for (const suspicion of all) if (suspicion.overtaken) await close(db, suspicion);
  return all.filter(({ overtaken }) => !overtaken);
}

/** False if it was withdrawn meanwhile. With `quietly`, an ended purchase is recorded as an event that nobody is sent. */
export async function carryOut(tx: ShopTransaction, suspicion: Suspicion, quietly: boolean): Promise<boolean> {
  const { kind, subject, product, basis } = suspicion;
  if (!(await close(tx.db, suspicion))) return false;
  if (kind === "link") return endConnection(tx, subject, basis);
  if (kind === "purchase") {
    const news = await isNews(tx, subject, product);
    const ended = await lapsePurchase(tx, subject, product, basis, news);
    if (ended && news) await announceEndedAccess(tx, subject, product, quietly);
    return ended;
  }
  const claim = await claimOf(tx.db, tx.shop.id, subject);
  if (claim?.checked_at !== basis) return false;
  await settleClaim(tx, claim, "invalid");
  return true;
}

/** What had ended before polling first looked at the product is the past. */
async function isNews({ db, shop }: ShopTransaction, account: string, product: string): Promise<boolean> {
  const list = await readState(db, shop.id, `buyers:${product}`);
  const purchase = list && (await findRow(db, "purchases", { shop_id: shop.id, account, product }));
  if (!list || !purchase) return false;
  return purchase.listed_in !== null || (list.imported === true && (purchase.purchase_heard_at ?? 0) > list.since);
}

function close(db: Ledger, { shop_id, subject, product, basis }: Selectable<SuspicionsTable>): Promise<boolean> {
  return deleteRows(db, "suspicions", { shop_id, subject, product, basis });
}
