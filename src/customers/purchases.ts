import type { BuyerEvent } from "../marketplaces/events.ts";
import { indexBuyer } from "../placeholders/known-buyers.ts";
import type { ShopTransaction } from "../shops/transaction.ts";
import { membersOfUser, type Purchase } from "./records.ts";
import { requestRoles } from "./role-jobs.ts";

type Times = Pick<Purchase, "purchased_at" | "refunded_at" | "lapsed_at">;

export function endedAt({ refunded_at, lapsed_at }: Times): number {
  return Math.max(refunded_at ?? -1, lapsed_at ?? -1);
}

/** Only the latest times are kept, so the order in which news arrives cannot matter. A refund wins a tie. */
export function stands(purchase: Times): boolean {
  return (purchase.purchased_at ?? -1) > endedAt(purchase);
}

export async function applyBuyerEvent(tx: ShopTransaction, event: BuyerEvent): Promise<"news" | "repeat"> {
  await indexBuyer(tx, event.userId);
  if (event.kind === "product.user.firstDownload") return "news";
  const at = event.occurredAt;
  const column = event.kind === "product.user.purchase" ? "purchased_at" : "refunded_at";
  const before = await advancePurchase(tx, event.userId, event.product.id, column, at);
  if (column === "purchased_at" || before?.refunded_at == null) return "news";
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
  await requestRoles(tx, await membersOfUser(db, shop.id, userId));
  return before;
}
