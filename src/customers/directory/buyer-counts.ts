import { sql } from "kysely";
import { marketplaceOf } from "../../marketplaces/index.ts";
import type { Ledger } from "../../storage/tables.ts";

/** `stands`, worded exactly as the index `purchases_standing` is, so that only the index is read. */
const STANDS = sql<boolean>`purchased_at > coalesce(refunded_at, -1) and purchased_at > coalesce(lapsed_at, -1)`;

/** Accounts whose purchase stands, or on a marketplace without accounts, members with a valid key. */
export async function countBuyers(db: Ledger, shopId: string, product: string): Promise<number> {
  const buyers = marketplaceOf(product).accounts
    ? db
        .selectFrom("purchases")
        .select("product")
        .where("shop_id", "=", shopId)
        .where("product", "=", product)
        .where(STANDS)
    : db
        .selectFrom("claims")
        .select("member_id")
        .distinct()
        .where("shop_id", "=", shopId)
        .where("product", "=", product)
        .where("state", "=", sql.lit("valid"));
  const { rows } = await sql<{ buyers: number }>`select count(*) as buyers from ${buyers} as buyers`.execute(db);
  return rows[0]?.buyers ?? 0;
}
