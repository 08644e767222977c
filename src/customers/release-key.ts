import { type Outcome, refused } from "../outcome.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop } from "../shops/transaction.ts";
import { type Actor, audit } from "./audit.ts";
import { hintOf, keyHashOf, unwrap } from "./key-input.ts";
import { membersOfUser } from "./records.ts";
import { requestRoles } from "./role-jobs.ts";

/** Frees a key from whoever claimed it, so that its real owner can enter it. Returns who held it, if anybody. */
export function releaseKey(
  services: Services,
  shop: Shop,
  typed: string,
  actor: Actor,
): Promise<Outcome<{ memberId?: string }>> {
  return inShop(services, shop, async (tx) => {
    const key = { shop_id: shop.id, key_hash: keyHashOf(services.vault, shop.id, typed) };
    const claim = await tx.db
      .deleteFrom("claims")
      .where((eb) => eb.and(key))
      .returningAll()
      .executeTakeFirst();
    if (!claim) return refused("Nobody has claimed that key, so its owner can enter it with /verify.");
    const memberId = claim.member_id || undefined;
    await audit(tx, { action: "key-released", memberId, product: claim.product, actor, detail: hintOf(unwrap(typed)) });
    if (memberId) await requestRoles(tx, [memberId]);
    if (claim.user_id) await requestRoles(tx, await membersOfUser(tx.db, shop.id, claim.user_id));
    return { status: "ok", memberId };
  });
}
