import { type Outcome, refused } from "../outcome.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop } from "../shops/transaction.ts";
import { type Actor, audit } from "./audit.ts";
import { customerOf } from "./holdings.ts";
import { linkOfMember, memberSubject } from "./records.ts";
import { bar } from "./revocations.ts";
import { requestRoles } from "./role-jobs.ts";

/** Moves a link, keys and grants to another Discord account. Revocations go along. */
export function transfer(services: Services, shop: Shop, from: string, to: string, actor: Actor): Promise<Outcome> {
  return inShop(services, shop, async (tx) => {
    const { db } = tx;
    if (from === to) return refused("Those are the same member. Name the old account, then the new one.");
    const { link, holdings } = await customerOf(db, tx.shop, from, tx.now);
    if (!link && holdings.length === 0)
      return refused("The old account has nothing to transfer. /customer lookup shows what it has.");
    if (link && (await linkOfMember(db, shop.id, to))) {
      return refused(
        "The new account is linked to a different Polymart account. Undo that first with /customer unlink.",
      );
    }
    const old = { shop_id: shop.id, member_id: from };
    const alreadyGranted = db
      .selectFrom("grants")
      .select("product")
      .where("shop_id", "=", shop.id)
      .where("member_id", "=", to);
    await db
      .deleteFrom("grants")
      .where((eb) => eb.and(old))
      .where("product", "in", alreadyGranted)
      .execute();
    for (const table of ["links", "claims", "grants"] as const) {
      await db
        .updateTable(table)
        .set({ member_id: to })
        .where("shop_id", "=", shop.id)
        .where("member_id", "=", from)
        .execute();
    }
    const revocations = await db
      .selectFrom("revocations")
      .selectAll()
      .where("shop_id", "=", shop.id)
      .where("subject", "=", memberSubject(from))
      .execute();
    for (const revocation of revocations) await bar(tx, memberSubject(to), revocation.product, revocation);
    await audit(
      tx,
      { action: "transferred-out", memberId: from, actor },
      { action: "transferred-in", memberId: to, userId: link?.user_id, actor },
    );
    await requestRoles(tx, [from, to]);
    return { status: "ok" };
  });
}
