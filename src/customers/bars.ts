import type { Selectable } from "kysely";
import { twinsOf, withTwins } from "../shops/joins.ts";
import type { Shop } from "../shops/shop.ts";
import type { ShopTransaction } from "../shops/transaction.ts";
import { deleteRows, findRows, insertNew } from "../storage/rows.ts";
import type { Ledger, RevocationsTable } from "../storage/tables.ts";
import type { Decision } from "./grants.ts";
import { linksOfMember, memberSubject } from "./records.ts";

// A bar is on a person, who is a member and the accounts linked to them. Holding a key makes nobody its buyer, so no
// bar ever passes through one. Every write to `revocations` is here.

export type Bar = Selectable<RevocationsTable>;

/** The member and their linked accounts. While they are linked, a bar on one is a bar on all. */
export async function subjectsOf(db: Ledger, shopId: string, memberId: string): Promise<string[]> {
  return [memberSubject(memberId), ...(await linksOfMember(db, shopId, memberId)).map((link) => link.account)];
}

/** The bars on a member, on what they have linked, and on one more account. */
export async function barsOn(db: Ledger, shopId: string, memberId?: string, account?: string | null): Promise<Bar[]> {
  const subject = [...(memberId ? await subjectsOf(db, shopId, memberId) : []), ...(account ? [account] : [])];
  return subject.length > 0 ? findRows(db, "revocations", { shop_id: shopId, subject }) : [];
}

/** Staff's reason, by product. Joined products are one plugin, so a bar on one is a bar on all. */
export function barredProducts(shop: Shop, bars: Bar[]): Map<string, string> {
  return new Map(bars.flatMap(({ product, reason }) => withTwins(shop, product).map((id) => [id, reason] as const)));
}

export async function barredFrom(db: Ledger, shop: Shop, memberId: string): Promise<Set<string>> {
  return new Set(barredProducts(shop, await barsOn(db, shop.id, memberId)).keys());
}

export async function bar(
  tx: ShopTransaction,
  subject: string,
  product: string,
  { actor, reason }: Decision,
  via?: string,
): Promise<void> {
  const row = { shop_id: tx.shop.id, subject, product, reason, actor, revoked_at: tx.now, via };
  await insertNew(tx.db, "revocations", row);
  tx.touch(subject);
}

/** Comes before a member's links end, so that each side takes the bars along. So does the `heir`, another member. */
export async function shareBars(tx: ShopTransaction, memberId: string, heir?: string): Promise<void> {
  const subjects = await subjectsOf(tx.db, tx.shop.id, memberId);
  for (const source of await findRows(tx.db, "revocations", { shop_id: tx.shop.id, subject: subjects })) {
    for (const subject of heir ? [...subjects, memberSubject(heir)] : subjects)
      await bar(tx, subject, source.product, source, source.subject);
  }
}

/** Comes before a product is removed, so that its bars still hold on the products that it was joined with. */
export async function bequeathBars({ db, shop }: ShopTransaction, product: string): Promise<void> {
  for (const twin of twinsOf(shop, product))
    for (const each of await findRows(db, "revocations", { shop_id: shop.id, product }))
      await insertNew(db, "revocations", { ...each, product: twin });
}

/** Lifts the bars on these subjects and all that followed from them, and returns them. */
export async function liftBars(
  { db, shop, touch }: ShopTransaction,
  subjects: string[],
  product?: string | string[],
): Promise<Bar[]> {
  const lifted = await findRows(db, "revocations", { shop_id: shop.id, subject: subjects, product });
  // The list grows as it is walked. Each bar is deleted first, so a circle ends.
  for (const each of lifted) {
    const ofProduct = { shop_id: shop.id, product: each.product };
    await deleteRows(db, "revocations", { ...ofProduct, subject: each.subject });
    touch(each.subject);
    lifted.push(...(await findRows(db, "revocations", { ...ofProduct, via: each.subject })));
  }
  return lifted;
}
