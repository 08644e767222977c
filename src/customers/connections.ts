import { type Refused, refused } from "../base/outcome.ts";
import { marketplaceOf } from "../marketplaces/index.ts";
import type { ShopTransaction } from "../shops/transaction.ts";
import { findRow, updateRows } from "../storage/rows.ts";
import { rememberNames } from "./directory/names.ts";
import { isOnlyVouchedFor } from "./link-history.ts";
import { endLinks, recordLink } from "./links.ts";
import { linkOfAccount } from "./records.ts";

/**
 * Records that a marketplace names this member as the account's Discord user. The account leaves whoever had it, and
 * replaces one that the member had connected before. What staff decided about this member, or by a transfer, stays.
 */
export async function recordConnection(
  tx: ShopTransaction,
  memberId: string,
  { account, name }: { account: string; name?: string },
): Promise<Refused | undefined> {
  const { db, shop } = tx;
  const marketplace = marketplaceOf(account);
  const holder = await linkOfAccount(db, shop.id, account);
  if (holder?.member_id !== memberId) {
    // A transfer is often away from a stolen Discord account, which the marketplace goes on naming.
    if (holder?.proof === "transfer")
      return refused(`Staff have moved your ${marketplace.name} account to another member. Ask them to move it back.`);
    const own = await findRow(db, "links", { shop_id: shop.id, member_id: memberId, marketplace: marketplace.id });
    if (own && own.proof !== "discord")
      return refused(`Staff have linked you to a different ${marketplace.name} account. To change it, /unlink first.`);
    if (own) await endLinks(tx, memberId, [own]);
    if (holder)
      await endLinks(tx, holder.member_id, [holder], {
        mistaken: (await isOnlyVouchedFor(db, holder)) ? [holder] : [],
      });
    const conflict = await recordLink(tx, memberId, account);
    if (conflict) return conflict;
  }
  await updateRows(db, "links", { shop_id: shop.id, account }, { proof: "discord" });
  if (name) await rememberNames(tx, "user", [{ id: account, name }]);
  return undefined;
}

/** Only for the gate in `sync/losses.ts`. False if the link has changed since `linkedAt`. */
export async function endConnection(tx: ShopTransaction, account: string, linkedAt: number): Promise<boolean> {
  const link = await linkOfAccount(tx.db, tx.shop.id, account);
  if (link?.linked_at !== linkedAt || link.proof !== "discord") return false;
  await endLinks(tx, link.member_id, [link]);
  return true;
}
