import { accountLink } from "../../marketplaces/accounts.ts";
import { COLORS } from "../../messages/card.ts";
import { member, rich } from "../../messages/text/rich.ts";
import { tellStaff } from "../../outbox/enqueue.ts";
import { titleOf } from "../../shops/products.ts";
import type { ShopTransaction } from "../../shops/transaction.ts";
import { barredFrom } from "../bars.ts";
import { claimsBy } from "./claims.ts";

/**
 * For a new link. If a revoked member holds this account's key, the newcomer is either the key's robbed buyer or that
 * member again. Only staff can tell which.
 */
export async function warnOfRevokedHolder(tx: ShopTransaction, memberId: string, account: string): Promise<void> {
  const { db, shop } = tx;
  const settled = await barredFrom(db, shop, memberId);
  for (const { member_id: holder, product } of await claimsBy(db, shop.id, "account", account)) {
    if (settled.has(product) || !(await barredFrom(db, shop, holder)).has(product)) continue;
    settled.add(product);
    const body = rich`${member(memberId)} linked ${accountLink(account)}. That account's key for **${titleOf(shop, product)}** was entered by ${member(holder)}, from whom staff revoked it. If the key was stolen, this is its real buyer and all is well. If they are the same person, use \`/customer revoke\`.`;
    await tellStaff(tx, { title: "A new link may be a revoked member's", color: COLORS.warning, body }, memberId);
  }
}
