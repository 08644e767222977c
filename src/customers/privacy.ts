import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop, type ShopTransaction } from "../shops/transaction.ts";
import { audit } from "./audit.ts";
import { keyStanding } from "./holdings.ts";
import { reconcile } from "./reconcile.ts";
import { claimsBy, linkOfMember, memberSubject, membersOfUser, purchasesOf, userSubject } from "./records.ts";
import { requestRoles } from "./role-jobs.ts";

// A Polymart user's records are reached only through a link. Holding one of their keys does not prove being them.

/** Everything held on a member, as JSON. Keys are shown by their last characters only. */
export async function exportMember({ db }: Services, shop: Shop, memberId: string): Promise<string> {
  const link = await linkOfMember(db, shop.id, memberId);
  const member = { shop_id: shop.id, member_id: memberId };
  const user = { shop_id: shop.id, user_id: link?.user_id ?? "" };
  const held = {
    discordId: memberId,
    link,
    purchases: await purchasesOf(db, shop.id, user.user_id),
    keys: await db
      .selectFrom("claims")
      .select(["product", "key_hint", "state", "claimed_at", "checked_at"])
      .where((eb) => eb.and(member))
      .execute(),
    grants: await db
      .selectFrom("grants")
      .select(["product", "reason", "granted_at"])
      .where((eb) => eb.and(member))
      .execute(),
    revocations: await db
      .selectFrom("revocations")
      .select(["product", "reason", "revoked_at"])
      .where("shop_id", "=", shop.id)
      .where("subject", "in", [memberSubject(memberId), userSubject(user.user_id)])
      .execute(),
    roles: await db
      .selectFrom("justified_roles")
      .select("role_id")
      .where((eb) => eb.and(member))
      .execute(),
    // The mark stays out: knowing it would let a leaker strip it from the file.
    downloads: await db
      .selectFrom("downloads")
      .select(["product", "downloaded_at"])
      .where((eb) => eb.and(user))
      .execute(),
    events: await db
      .selectFrom("events")
      .select(["kind", "product", "occurred_at"])
      .where((eb) => eb.and(user))
      .execute(),
    history: await db
      .selectFrom("audit")
      .select(["at", "action", "product", "role_id", "detail"])
      .where((eb) => eb.and(member))
      .orderBy("id")
      .execute(),
  };
  const readable = (name: string, value: unknown): unknown => {
    if (name === "shop_id") return undefined;
    return /(^|_)at$/.test(name) && typeof value === "number" ? new Date(value).toISOString() : value;
  };
  return JSON.stringify(held, readable, 2);
}

/** Refunds and revocations stay, so that erasing is no way to undo them. */
export async function eraseMember(services: Services, shop: Shop, memberId: string): Promise<void> {
  const member = { shop_id: shop.id, member_id: memberId };
  await inShop(services, shop, async (tx) => {
    for (const claim of await claimsBy(tx.db, shop.id, "member_id", memberId)) {
      const { standing } = await keyStanding(tx.db, claim, tx.now);
      if (standing === "revoked" || standing === "refunded") await barKey(tx, claim.key_hash, claim.product);
      if (claim.user_id) await requestRoles(tx, await membersOfUser(tx.db, shop.id, claim.user_id));
    }
    const link = await linkOfMember(tx.db, shop.id, memberId);
    if (link) await eraseUser(tx, link.user_id);
    for (const table of ["links", "link_attempts", "claims", "grants"] as const) {
      await tx.db.deleteFrom(table).where("shop_id", "=", shop.id).where("member_id", "=", memberId).execute();
    }
    await requestRoles(tx, [memberId]);
  });
  // The history goes last, since taking the roles back adds to it.
  await reconcile(services, shop, memberId);
  await inShop(services, shop, async (tx) => {
    await tx.db
      .deleteFrom("audit")
      .where((eb) => eb.and(member))
      .execute();
    await tx.db
      .deleteFrom("deliveries")
      .where((eb) => eb.and(member))
      .where("state", "!=", "pending")
      .execute();
    await tx.db
      .updateTable("deliveries")
      .set({ member_id: null })
      .where((eb) => eb.and(member))
      .execute();
    await audit(tx, { action: "erased" });
  });
}

async function eraseUser(tx: ShopTransaction, userId: string): Promise<void> {
  const { db, shop } = tx;
  const user = { shop_id: shop.id, user_id: userId };

  // With no record of whose they are, the licenses would each earn roles for another member, and outlive a refund.
  await requestRoles(tx, await membersOfUser(db, shop.id, userId));
  await db
    .deleteFrom("claims")
    .where((eb) => eb.and(user))
    .execute();
  const downloads = await db
    .deleteFrom("downloads")
    .where((eb) => eb.and(user))
    .returning(["license_hash", "product"])
    .execute();
  for (const { license_hash, product } of downloads) if (license_hash) await barKey(tx, license_hash, product);

  await db
    .deleteFrom("purchases")
    .where((eb) => eb.and(user))
    .where("refunded_at", "is", null)
    .execute();
  await db
    .updateTable("events")
    .set({ user_id: null, event: null, payload: null })
    .where((eb) => eb.and(user))
    .execute();
  await db
    .deleteFrom("audit")
    .where((eb) => eb.and(user))
    .execute();
  await db
    .deleteFrom("buyer_hashes")
    .where((eb) => eb.and(user))
    .execute();
}

/** Keeps only the key's hash, tied to nobody. */
async function barKey({ db, shop, now }: ShopTransaction, keyHash: string, product: string): Promise<void> {
  const barred = {
    member_id: "",
    user_id: null,
    sealed_key: "",
    key_hint: "",
    state: "barred" as const,
    claimed_at: now,
    checked_at: now,
  };
  await db
    .insertInto("claims")
    .values({ shop_id: shop.id, key_hash: keyHash, product, ...barred })
    .onConflict((conflict) => conflict.columns(["shop_id", "key_hash"]).doUpdateSet(barred))
    .execute();
}
