import { DOWNLOAD_EVENTS, type Erasure, eraseHistory, eraseRecords } from "../customers/erasure.ts";
import { forgetRoles } from "../roles/erased.ts";
import { reconcile } from "../roles/reconcile.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop, type ShopTransaction } from "../shops/transaction.ts";
import { updateRows } from "../storage/rows.ts";
import { eraseSales } from "./known-sales.ts";

/**
 * Erases a member from the customer records and from the stored events, and takes back their roles.
 * `rolesLeft` is true if Discord has yet to take one.
 */
export async function eraseMember(
  services: Services,
  shop: Shop,
  memberId: string,
): Promise<Erasure & { rolesLeft: boolean }> {
  const erasure = await inShop(services, shop, async (tx) => {
    const erased = await eraseRecords(tx, memberId);
    for (const account of erased.goes.accounts) {
      await eraseEvents(tx, account);
      await eraseSales(tx, services.vault, account, [...erased.goes.purchases, ...erased.stays.refunds]);
    }
    await forgetRoles(services, tx, memberId);
    return erased;
  });
  // The history goes last, since taking the roles back adds to it.
  const { troubles, queuedMs } = await reconcile(services, shop, memberId);
  await inShop(services, shop, (tx) => eraseHistory(tx, memberId, erasure));
  return { ...erasure, rolesLeft: troubles.length > 0 || queuedMs !== undefined };
}

/** A download keeps its account, since that may be all there is to say that a file of theirs is out. */
async function eraseEvents({ db, shop }: ShopTransaction, account: string): Promise<void> {
  const theirs = { shop_id: shop.id, account };
  await updateRows(db, "events", theirs, { event: null, payload: null });
  await db
    .updateTable("events")
    .set({ account: null })
    .where((eb) => eb.and(theirs))
    .where("kind", "not in", DOWNLOAD_EVENTS)
    .execute();
}
