import type { Ledger } from "../storage/tables.ts";

/** Small facts that the bot keeps about its own work for a shop. */
interface ShopState {
  "recheck-due": number;
  /** Members whose losses a re-check held back for staff to confirm. */
  "held-losses": string[];
  "last-polymart-webhook": number;
  "last-patchkit-webhook": number;
  /** The codes of the problems that staff were already told of. */
  [warned: `warned:${string}`]: string[];
}

export async function readState<Name extends keyof ShopState & string>(
  db: Ledger,
  shopId: string,
  name: Name,
): Promise<ShopState[Name] | undefined> {
  const row = await db
    .selectFrom("shop_state")
    .select("value")
    .where("shop_id", "=", shopId)
    .where("name", "=", name)
    .executeTakeFirst();
  return row && JSON.parse(row.value);
}

export async function writeState<Name extends keyof ShopState & string>(
  db: Ledger,
  shopId: string,
  name: Name,
  state: ShopState[Name],
): Promise<void> {
  const value = JSON.stringify(state);
  await db
    .insertInto("shop_state")
    .values({ shop_id: shopId, name, value })
    .onConflict((conflict) => conflict.columns(["shop_id", "name"]).doUpdateSet({ value }))
    .execute();
}
