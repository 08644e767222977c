import { createHash, createHmac } from "node:crypto";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop, type ShopTransaction } from "../shops/transaction.ts";
import type { BuyerHashesTable } from "../storage/tables.ts";

// What a SHA-256 or HMAC placeholder of each buyer's ID would be is worked out ahead, so a trace only looks it up.

/** Polymart's user ID for somebody who downloads a free product without signing in. */
export const SIGNED_OUT = "-1";

const ROWS_PER_INSERT = 500;

export async function indexBuyer(tx: ShopTransaction, userId: string): Promise<void> {
  const hash = createHash("sha256").update(userId).digest("hex");
  await insert(tx, [{ shop_id: tx.shop.id, hash, user_id: userId, kind: "sha256" }, ...hmacsOf(tx.shop, userId)]);
}

/** After the shop's HMAC keys change. */
export async function reindexHmacs(services: Services, shop: Shop): Promise<void> {
  const ofKind = (kind: BuyerHashesTable["kind"]) => ({ shop_id: shop.id, kind });
  await services.db
    .deleteFrom("buyer_hashes")
    .where((eb) => eb.and(ofKind("hmac")))
    .execute();
  const buyers = await services.db
    .selectFrom("buyer_hashes")
    .select("user_id")
    .where((eb) => eb.and(ofKind("sha256")))
    .execute();
  while (buyers.length > 0) {
    const batch = buyers.splice(-ROWS_PER_INSERT);
    await inShop(services, shop, (tx) =>
      insert(
        tx,
        batch.flatMap(({ user_id }) => hmacsOf(tx.shop, user_id)),
      ),
    );
    await nextTurn();
  }
}

function hmacsOf(shop: Shop, userId: string): BuyerHashesTable[] {
  return shop.secrets.hmacKeys.map((key) => ({
    shop_id: shop.id,
    hash: createHmac("sha256", key).update(userId).digest("hex"),
    user_id: userId,
    kind: "hmac",
  }));
}

async function insert({ db }: ShopTransaction, rows: BuyerHashesTable[]): Promise<void> {
  for (let start = 0; start < rows.length; start += ROWS_PER_INSERT) {
    await db
      .insertInto("buyer_hashes")
      .values(rows.slice(start, start + ROWS_PER_INSERT))
      .onConflict((conflict) => conflict.doNothing())
      .execute();
  }
}
