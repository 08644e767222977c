import { eraseHistory, eraseRecords } from "../customers/privacy.ts";
import { reconcile } from "../roles/reconcile.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop } from "../shops/transaction.ts";
import { updateRows } from "../storage/rows.ts";

/** Erases a member from the customer records and from the stored events, and takes back their roles. */
export async function eraseMember(services: Services, shop: Shop, memberId: string): Promise<void> {
  await inShop(services, shop, async (tx) => {
    for (const account of await eraseRecords(tx, memberId))
      await updateRows(tx.db, "events", { shop_id: shop.id, account }, { account: null, event: null, payload: null });
  });
  // The history goes last, since taking the roles back adds to it.
  await reconcile(services, shop, memberId);
  await inShop(services, shop, (tx) => eraseHistory(tx, memberId));
}
