import type { Selectable } from "kysely";
import { endConnection } from "../customers/connections.ts";
import { type Claim, claimOf, settleClaim } from "../customers/keys/claims.ts";
import { lapsePurchase, lapseTimeOf, stands } from "../customers/purchases.ts";
import type { Link, Purchase } from "../customers/records.ts";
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

/** `who` would lose it: a member's ID, or an account that nobody has linked. It is `expected` if its date was known. */
export type Suspicion = Selectable<SuspicionsTable> & { who: string; expected: boolean };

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

/** Drops those that events have overtaken, such as a refund, a new purchase or a key entered again. */
export async function openSuspicions(db: Ledger, shop: Shop): Promise<Suspicion[]> {
  const rows = await db
    .selectFrom("suspicions as s")
    .leftJoin("purchases as p", (join) =>
      join
        .onRef("p.shop_id", "=", "s.shop_id")
        .onRef("p.account", "=", "s.subject")
        .onRef("p.product", "=", "s.product"),
    )
    .leftJoin("links as l", (join) => join.onRef("l.shop_id", "=", "s.shop_id").onRef("l.account", "=", "s.subject"))
    .leftJoin("claims as c", (join) => join.onRef("c.shop_id", "=", "s.shop_id").onRef("c.key_hash", "=", "s.subject"))
    .selectAll("s")
    .select(["p.purchased_at", "p.refunded_at", "p.lapsed_at", "p.expires_at", "l.member_id as linked", "l.linked_at"])
    .select(["c.member_id as holder", "c.state", "c.checked_at"])
    .where("s.shop_id", "=", shop.id)
    .orderBy("s.first_at")
    .execute();
  const open: Suspicion[] = [];
  for (const row of rows) {
    const matters =
      row.kind === "key"
        ? row.checked_at === row.basis && (row.state === "valid" || row.state === "provisional")
        : row.kind === "link"
          ? row.linked_at === row.basis
          : stands(row) && !stands({ ...row, lapsed_at: row.basis });
    const expected = row.expires_at !== null && row.expires_at <= row.last_at;
    if (matters) open.push({ ...row, expected, who: row.holder ?? row.linked ?? row.subject });
    else await close(db, row);
  }
  return open;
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
