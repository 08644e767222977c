import { sql } from "kysely";
import type { Ledger } from "../storage/tables.ts";
import { toKnownRelease } from "./known-releases.ts";

const MOST_LISTED = 500;

export interface PastRelease {
  product: string;
  at: number;
  label?: string;
}

/** The releases that buyers could download, of these products and since that time. Oldest first. */
export async function releasesSince(
  db: Ledger,
  shopId: string,
  products: string[],
  since: number,
): Promise<PastRelease[]> {
  if (products.length === 0) return [];
  const rows = await db
    .selectFrom("known_releases")
    .selectAll()
    .where("shop_id", "=", shopId)
    .where("product", "in", products)
    .where("released_at", ">=", since)
    .where("state", "in", ["silent", "announced"])
    .orderBy("released_at", "desc")
    .limit(sql.lit(MOST_LISTED))
    .execute();
  return rows.reverse().map((row) => ({
    product: row.product,
    at: row.released_at,
    label: toKnownRelease(row).sightings.find(({ label }) => label)?.label,
  }));
}
