import type { Ledger } from "../storage/tables.ts";

/** What these accounts paid in each currency, in hundredths of it, where the marketplace gave a price. */
export async function paymentsBy(
  db: Ledger,
  shopId: string,
  accounts: string[],
): Promise<{ currency: string; cents: number }[]> {
  if (accounts.length === 0) return [];
  return db
    .selectFrom("sales")
    .select((eb) => ["currency", eb.fn.sum<number>("cents").as("cents")])
    .where("shop_id", "=", shopId)
    .where("account", "in", accounts)
    .where("cents", ">", 0)
    .where("currency", "is not", null)
    .groupBy("currency")
    .orderBy("currency")
    .$narrowType<{ currency: string }>()
    .execute();
}
