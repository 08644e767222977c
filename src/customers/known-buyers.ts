import { createHmac } from "node:crypto";
import { setImmediate as nextTurn } from "node:timers/promises";
import { digest } from "../base/digest.ts";
import { marketplaceOf } from "../marketplaces/index.ts";
import { valuesOf } from "../marketplaces/marketplace.ts";
import { ownId } from "../marketplaces/products.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop, type ShopTransaction } from "../shops/transaction.ts";
import { deleteRows, insertNew } from "../storage/rows.ts";
import type { BuyerHashesTable } from "../storage/tables.ts";

// What a SHA-256 or HMAC placeholder of each buyer's ID would be is worked out ahead, so a trace only looks it up.

/** The user ID of somebody who downloads a free product without signing in. */
export const SIGNED_OUT = "-1";

const ROWS_PER_INSERT = 500;

export async function indexBuyer(tx: ShopTransaction, account: string): Promise<void> {
  await indexBuyers(tx, [account]);
}

export async function indexBuyers(tx: ShopTransaction, accounts: string[]): Promise<void> {
  const hashesOf = (account: string): BuyerHashesTable[] => [
    { shop_id: tx.shop.id, hash: digest(ownId(account)), account, kind: "sha256" },
    ...hmacsOf(tx.shop, account),
  ];
  await insert(tx, accounts.filter((account) => marketplaceOf(account).placeholders).flatMap(hashesOf));
}

/** After the shop's HMAC keys change. */
export async function reindexHmacs(services: Services, shop: Shop): Promise<void> {
  const ofKind = (kind: BuyerHashesTable["kind"]) => ({ shop_id: shop.id, kind });
  await deleteRows(services.db, "buyer_hashes", ofKind("hmac"));
  const buyers = await services.db
    .selectFrom("buyer_hashes")
    .select("account")
    .where((eb) => eb.and(ofKind("sha256")))
    .execute();
  while (buyers.length > 0) {
    const batch = buyers.splice(-ROWS_PER_INSERT);
    await inShop(services, shop, (tx) =>
      insert(
        tx,
        batch.flatMap(({ account }) => hmacsOf(tx.shop, account)),
      ),
    );
    await nextTurn();
  }
}

function hmacsOf(shop: Shop, account: string): BuyerHashesTable[] {
  return valuesOf(shop.secrets, marketplaceOf(account).placeholders?.hmacKeys).map((key) => ({
    shop_id: shop.id,
    hash: createHmac("sha256", key).update(ownId(account)).digest("hex"),
    account,
    kind: "hmac",
  }));
}

async function insert({ db }: ShopTransaction, rows: BuyerHashesTable[]): Promise<void> {
  for (let start = 0; start < rows.length; start += ROWS_PER_INSERT)
    await insertNew(db, "buyer_hashes", ...rows.slice(start, start + ROWS_PER_INSERT));
}
