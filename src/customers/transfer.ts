import { type Outcome, refused } from "../base/outcome.ts";
import { marketplaceOf } from "../marketplaces/index.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop } from "../shops/transaction.ts";
import { findRows, updateRows } from "../storage/rows.ts";
import { type Actor, audit } from "./audit.ts";
import { shareBars } from "./bars.ts";
import { dropGrant } from "./grants.ts";
import { customerOf } from "./holdings.ts";
import { changeClaims, tieOwnKeys } from "./keys/claims.ts";
import { linksOfMember } from "./records.ts";
import { requestRoles } from "./role-jobs.ts";

/** Moves a link, keys and grants to another Discord account. Revocations go along. */
export function transfer(services: Services, shop: Shop, from: string, to: string, actor: Actor): Promise<Outcome> {
  return inShop(services, shop, async (tx) => {
    const { db } = tx;
    if (from === to) return refused("Those are the same member. Name the old account, then the new one.");
    const { links, holdings } = await customerOf(db, tx.shop, from, tx.now);
    if (links.length === 0 && holdings.length === 0)
      return refused("The old account has nothing to transfer. /customer lookup shows what it has.");
    const clash = (await linksOfMember(db, shop.id, to)).find((link) =>
      links.some(({ marketplace }) => marketplace === link.marketplace),
    );
    if (clash) {
      return refused(
        `The new account is linked to a different ${marketplaceOf(clash.account).name} account. Undo that first with /customer unlink.`,
      );
    }
    const old = { shop_id: shop.id, member_id: from };
    for (const { product } of await findRows(db, "grants", { shop_id: shop.id, member_id: to }))
      await dropGrant(tx, from, product);
    await shareBars(tx, from, to);
    await updateRows(db, "links", old, { member_id: to, proof: "transfer" });
    await updateRows(db, "grants", old, { member_id: to });
    await changeClaims(tx, old, { member_id: to });
    for (const { account } of await linksOfMember(db, shop.id, to)) await tieOwnKeys(tx, account);
    await audit(
      tx,
      { action: "transferred-out", memberId: from, actor },
      { action: "transferred-in", memberId: to, account: links[0]?.account, actor },
    );
    await requestRoles(tx, [from, to]);
    return { status: "ok" };
  });
}
