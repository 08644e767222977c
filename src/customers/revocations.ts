import { type Outcome, refused } from "../outcome.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop, type ShopTransaction } from "../shops/transaction.ts";
import { type Actor, audit } from "./audit.ts";
import { type Decision, dropGrant } from "./grants.ts";
import { counts, customerOf } from "./holdings.ts";
import { linkOfMember, linkOfUser, memberSubject, membersOfUser, purchasesOf, userSubject } from "./records.ts";
import { requestRoles } from "./role-jobs.ts";

/** Takes one product, or all, from a member. It also bars their Polymart account, so a new Discord account is no way round. */
export function revoke(
  services: Services,
  shop: Shop,
  memberId: string,
  product: string | undefined,
  decision: Decision,
): Promise<Outcome<{ products: string[] }>> {
  return inShop(services, shop, async (tx) => {
    const { link, holdings } = await customerOf(tx.db, tx.shop, memberId, tx.now);
    const taken = holdings.filter((holding) => counts(holding) && holding.product === (product ?? holding.product));
    if (taken.length === 0)
      return refused("That member has nothing of the kind to revoke. /customer lookup shows what they own.");
    for (const holding of taken) {
      if (holding.source === "grant") await dropGrant(tx, memberId, holding.product);
      else await bar(tx, memberSubject(memberId), holding.product, decision);
      // Only their own account: the buyer of a key that they merely hold may be its victim.
      if (link && holding.userId === link.user_id) await bar(tx, userSubject(link.user_id), holding.product, decision);
    }
    const products = [...new Set(taken.map((holding) => holding.product))];
    await audit(
      tx,
      ...products.map((id) => ({
        action: "revoked" as const,
        memberId,
        userId: link?.user_id,
        product: id,
        actor: decision.actor,
        detail: decision.reason,
      })),
    );
    await requestRoles(tx, [memberId]);
    return { status: "ok", products };
  });
}

/** Bars a Polymart user, linked or not, from a leaked product, or from all they bought if it is unknown which. */
export function revokeTraced(
  services: Services,
  shop: Shop,
  userId: string,
  leaked: string | undefined,
  actor: Actor,
): Promise<Outcome<{ members: string[] }>> {
  const decision = { actor, reason: "a leaked file was traced to them" };
  return inShop(services, shop, async (tx) => {
    const products = leaked ? [leaked] : (await purchasesOf(tx.db, shop.id, userId)).map(({ product }) => product);
    if (products.length === 0) return refused("No purchase of that user is on record, so there is nothing to revoke.");
    const memberId = (await linkOfUser(tx.db, shop.id, userId))?.member_id;
    for (const product of products) {
      await bar(tx, userSubject(userId), product, decision);
      if (!memberId) continue;
      await bar(tx, memberSubject(memberId), product, decision);
      await dropGrant(tx, memberId, product);
    }
    await audit(
      tx,
      ...products.map((product) => ({
        action: "revoked" as const,
        memberId,
        userId,
        product,
        actor,
        detail: decision.reason,
      })),
    );
    const members = await membersOfUser(tx.db, shop.id, userId);
    await requestRoles(tx, members);
    return { status: "ok", members };
  });
}

/** Lifts the revocations on a member, a Polymart user or both, so that their purchases and keys count again. */
export function restore(
  services: Services,
  shop: Shop,
  who: { memberId?: string; userId?: string },
  product: string | undefined,
  actor: Actor,
): Promise<Outcome> {
  return inShop(services, shop, async (tx) => {
    const memberId = who.memberId ?? (await linkOfUser(tx.db, shop.id, who.userId ?? ""))?.member_id;
    const users = [...(who.userId ? [who.userId] : []), ...(memberId ? await usersOf(tx, memberId) : [])];
    const lifted = await tx.db
      .deleteFrom("revocations")
      .where((eb) => eb.and({ shop_id: shop.id, product }))
      .where("subject", "in", [memberSubject(memberId ?? ""), ...users.map(userSubject)])
      .returning("product")
      .execute();
    if (lifted.length === 0)
      return refused("Nothing of the kind is revoked for them. To give a product, use /customer grant.");
    const products = [...new Set(lifted.map((row) => row.product))];
    await audit(
      tx,
      ...products.map((id) => ({ action: "restored" as const, memberId, userId: who.userId, product: id, actor })),
    );
    if (memberId) await requestRoles(tx, [memberId]);
    for (const userId of users) await requestRoles(tx, await membersOfUser(tx.db, shop.id, userId));
    return { status: "ok" };
  });
}

/** The account that a member has linked, and any that they had linked when something was revoked. */
async function usersOf({ db, shop }: ShopTransaction, memberId: string): Promise<string[]> {
  const revoked = await db
    .selectFrom("audit")
    .select("user_id")
    .where((eb) => eb.and({ shop_id: shop.id, member_id: memberId, action: "revoked" }))
    .execute();
  return [await linkOfMember(db, shop.id, memberId), ...revoked].flatMap((record) => record?.user_id ?? []);
}

export async function bar(
  tx: ShopTransaction,
  subject: string,
  product: string,
  { actor, reason }: Decision,
): Promise<void> {
  await tx.db
    .insertInto("revocations")
    .values({ shop_id: tx.shop.id, subject, product, reason, actor, revoked_at: tx.now })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
}
