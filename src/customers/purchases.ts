import type { BuyerEvent } from "../marketplaces/events.ts";
import { indexBuyer } from "../placeholders/known-buyers.ts";
import type { ShopTransaction } from "../shops/transaction.ts";
import { audit } from "./audit.ts";
import { membersOfUser, type Purchase } from "./records.ts";
import { requestRoles } from "./role-jobs.ts";

type Times = Pick<Purchase, "purchased_at" | "refunded_at" | "lapsed_at">;

const TIME_SET_BY: Record<BuyerEvent["kind"], keyof Times | undefined> = {
  "product.user.purchase": "purchased_at",
  "product.user.purchaseRemoved": "refunded_at",
  "product.user.firstDownload": undefined,
};

export function endedAt({ refunded_at, lapsed_at }: Times): number {
  return Math.max(refunded_at ?? -1, lapsed_at ?? -1);
}

/** Only the latest times are kept, so the order in which news arrives cannot matter. A refund wins a tie. */
export function stands(purchase: Times): boolean {
  return (purchase.purchased_at ?? -1) > endedAt(purchase);
}

export async function applyBuyerEvent(tx: ShopTransaction, event: BuyerEvent): Promise<"news" | "repeat"> {
  await indexBuyer(tx, event.userId);
  const column = TIME_SET_BY[event.kind];
  if (!column) return "news";
  const at = event.occurredAt;
  const before = await advancePurchase(tx, event.userId, event.product.id, column, at);
  if (before?.refunded_at == null) return "news";
  if (column === "purchased_at") {
    const overtaken = at <= before.refunded_at && at > (before.purchased_at ?? -1);
    if (overtaken) await audit(tx, { action: "purchase-overtaken", userId: event.userId, product: event.product.id });
    return "news";
  }
  // Two refunds are of different purchases only if a purchase lies between them.
  const bought = before.purchased_at ?? -1;
  return Math.min(at, before.refunded_at) < bought && bought <= Math.max(at, before.refunded_at) ? "news" : "repeat";
}

/** Moves one of a purchase's times forward, never back. Returns the purchase as it was. */
export async function advancePurchase(
  tx: ShopTransaction,
  userId: string,
  product: string,
  column: keyof Times,
  at: number,
): Promise<Purchase | undefined> {
  const { db, shop } = tx;
  const before = await db
    .selectFrom("purchases")
    .selectAll()
    .where("shop_id", "=", shop.id)
    .where("user_id", "=", userId)
    .where("product", "=", product)
    .executeTakeFirst();
  if ((before?.[column] ?? -1) >= at) return before;
  await db
    .insertInto("purchases")
    .values({ shop_id: shop.id, user_id: userId, product, [column]: at })
    .onConflict((conflict) => conflict.columns(["shop_id", "user_id", "product"]).doUpdateSet({ [column]: at }))
    .execute();
  const members = await membersOfUser(db, shop.id, userId);
  if (members.length > 0) await tieOwnKeys(tx, userId);
  await requestRoles(tx, members);
  return before;
}

/** A linked member's key for a product that their account bought is taken to be that purchase's, so its refund ends both. */
export async function tieOwnKeys({ db, shop }: ShopTransaction, userId: string): Promise<void> {
  const user = { shop_id: shop.id, user_id: userId };
  await db
    .updateTable("claims")
    .set({ user_id: userId })
    .where("shop_id", "=", shop.id)
    .where(
      "member_id",
      "=",
      db
        .selectFrom("links")
        .select("member_id")
        .where((eb) => eb.and(user)),
    )
    .where(
      "product",
      "in",
      db
        .selectFrom("purchases")
        .select("product")
        .where((eb) => eb.and(user)),
    )
    // Written so that SQLite does not choose the index on user_id, in which most rows are null.
    .where((eb) => eb(eb.fn.coalesce("user_id", eb.val("")), "=", ""))
    .execute();
}
