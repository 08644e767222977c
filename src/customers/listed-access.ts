import { MINUTE } from "../base/clock.ts";
import type { ListedAccess } from "../marketplaces/buyer-lists.ts";
import type { ShopTransaction } from "../shops/transaction.ts";
import { findRow, findRows, insertNew, updateRows, upsert } from "../storage/rows.ts";
import type { Ledger } from "../storage/tables.ts";
import { indexBuyers } from "./known-buyers.ts";
import { advancePurchase, endedAt, mayBeReinstated, stands, vouchFor } from "./purchases.ts";
import type { Purchase } from "./records.ts";

/** A list that was contradicted so often is wrong about that purchase, which is then left to the re-check. */
export const MOST_DISPUTES = 2;

export interface Sighting {
  product: string;
  /** The scan's ID. */
  scan: number;
  askedAt: number;
}

/** What a list says against the records. Neither is believed until the marketplace is asked outright. */
export interface Doubts {
  gains: (ListedAccess & { disputes: number })[];
  losses: Purchase[];
}

/** Records a few hundred rows of a list. Buyers who are new or unchanged cost no query of their own. */
export async function recordAccess(
  tx: ShopTransaction,
  rows: ListedAccess[],
  { product, scan, askedAt }: Sighting,
  erased: Set<string>,
): Promise<Doubts> {
  const { db, shop, now } = tx;
  const doubts: Doubts = { gains: [], losses: [] };
  const best = bestOf(rows);
  if (best.length === 0) return doubts;
  const theirs = { shop_id: shop.id, account: best.map(({ account }) => account) };
  const known = new Map((await findRows(db, "purchases", { ...theirs, product })).map((row) => [row.account, row]));
  const members = [...(await findRows(db, "links", theirs)), ...(await findRows(db, "claims", theirs))];
  const withMembers = new Set(members.map(({ account }) => account));
  const [strangers, owners]: [ListedAccess[], string[]] = [[], []];

  for (const row of best) {
    const { account, owns, since, unsure } = row;
    const purchase = known.get(account);
    const at = Math.min(since ?? 0, askedAt);
    if (!purchase && !withMembers.has(account)) {
      if (!erased.has(account) && (owns || since !== undefined)) strangers.push(row);
    } else if (!owns) {
      // An older row may be of an earlier purchase.
      const isLatest = since === undefined || since + MINUTE >= (purchase?.purchased_at ?? 0);
      if (purchase && stands(purchase) && isLatest && purchase.listed_in !== scan) doubts.losses.push(purchase);
    } else if (purchase && !stands(purchase) && at <= endedAt(purchase)) {
      if (mayBeReinstated(purchase, askedAt)) doubts.gains.push({ ...row, disputes: purchase.disputes });
    } else if (unsure && withMembers.has(account) && !(purchase && stands(purchase))) {
      doubts.gains.push({ ...row, disputes: purchase?.disputes ?? 0 });
    } else {
      if (
        purchase?.confirmed_at == null ||
        purchase.expires_at !== (row.until ?? null) ||
        purchase.confirmed_at < Math.max(at, purchase.purchased_at ?? 0)
      )
        await recordPurchase(tx, row, { product, scan, askedAt });
      owners.push(account);
    }
  }
  if (owners.length > 0)
    await updateRows(db, "purchases", { shop_id: shop.id, account: owners, product }, { listed_in: scan, disputes: 0 });
  const made = strangers.map(({ account, owns, since = 0, until = null }) => {
    const at = Math.min(since, askedAt);
    const key = { shop_id: shop.id, account, product, purchased_at: at, purchase_heard_at: now, expires_at: until };
    return { ...key, confirmed_at: owns ? at : null, listed_in: owns ? scan : null, lapsed_at: owns ? null : at };
  });
  await insertNew(db, "purchases", ...made);
  tx.touch(...made.map(({ account }) => account));
  await indexBuyers(
    tx,
    strangers.map(({ account }) => account),
  );
  return doubts;
}

/** One row for each account: one that owns, if any does, and the latest. */
function bestOf(rows: ListedAccess[]): ListedAccess[] {
  const ranked = rows.toSorted((a, b) => Number(a.owns) - Number(b.owns) || (a.since ?? 0) - (b.since ?? 0));
  return [...new Map(ranked.map((row) => [row.account, row])).values()];
}

/** The time moves first, so that buying again is not taken for a reversed refund. */
async function recordPurchase(
  tx: ShopTransaction,
  { account, since, until }: ListedAccess,
  sighting: Sighting,
): Promise<void> {
  const { product, askedAt } = sighting;
  await advancePurchase(tx, account, product, "purchased_at", Math.min(since ?? 0, askedAt));
  await vouchFor(tx, account, product, { boughtAt: since, askedAt, until: until ?? null });
  await indexBuyers(tx, [account]);
}

/** The marketplace, asked outright, agrees with its list that the account owns the product. */
export async function confirmGain(tx: ShopTransaction, row: ListedAccess, sighting: Sighting): Promise<void> {
  await recordPurchase(tx, row, sighting);
  const key = { shop_id: tx.shop.id, account: row.account, product: sighting.product };
  await updateRows(tx.db, "purchases", key, { listed_in: sighting.scan, disputes: 0 });
}

/** The marketplace, asked outright, contradicts its list. */
export async function noteDispute({ db, shop }: ShopTransaction, account: string, product: string): Promise<void> {
  const key = { shop_id: shop.id, account, product };
  await upsert(db, "purchases", key, { disputes: ((await findRow(db, "purchases", key))?.disputes ?? 0) + 1 });
}

/** The purchases that stand although a whole scan did not show them as owned, by account, starting after one. */
export function unlistedPurchases(
  db: Ledger,
  shopId: string,
  { product, scan }: Pick<Sighting, "product" | "scan">,
  after: string,
): Promise<Purchase[]> {
  return db
    .selectFrom("purchases")
    .selectAll()
    .where((eb) => eb.and({ shop_id: shopId, product }))
    .where("account", ">", after)
    .where((eb) => eb.or([eb("listed_in", "is", null), eb("listed_in", "<", scan)]))
    .where((eb) => eb("purchased_at", ">", eb.fn.coalesce("refunded_at", eb.lit(-1))))
    .where((eb) => eb("purchased_at", ">", eb.fn.coalesce("lapsed_at", eb.lit(-1))))
    .orderBy("account")
    .limit(200)
    .execute();
}
