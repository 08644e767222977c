import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop, type ShopTransaction } from "../shops/transaction.ts";
import { deleteRows, upsert } from "../storage/rows.ts";
import { type Actor, audit } from "./audit.ts";
import { requestRoles } from "./role-jobs.ts";

export interface Decision {
  actor: Actor;
  reason: string;
}

/** A grant rests on staff's word alone, so no refund or re-check ends it. */
export function grant(
  services: Services,
  shop: Shop,
  memberId: string,
  product: string,
  { actor, reason }: Decision,
): Promise<void> {
  return inShop(services, shop, async (tx) => {
    const key = { shop_id: shop.id, member_id: memberId, product };
    await upsert(tx.db, "grants", key, { reason, actor, granted_at: tx.now });
    await audit(tx, { action: "granted", memberId, product, actor, detail: reason });
    await requestRoles(tx, [memberId]);
  });
}

export async function dropGrant({ db, shop }: ShopTransaction, memberId: string, product: string): Promise<void> {
  await deleteRows(db, "grants", { shop_id: shop.id, member_id: memberId, product });
}
