import type { Selectable } from "kysely";
import { newestRelease } from "../announcements/releases.ts";
import { keyHashOf } from "../customers/key-input.ts";
import { claimOf, membersOfUser } from "../customers/records.ts";
import { requestRoles } from "../customers/role-jobs.ts";
import { productUrl } from "../marketplaces/polymart/urls.ts";
import { productId } from "../marketplaces/products.ts";
import type { Services } from "../services.ts";
import { learnProducts } from "../shops/products.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop } from "../shops/transaction.ts";
import type { DownloadsTable, Ledger } from "../storage/tables.ts";
import { indexBuyer, SIGNED_OUT } from "./known-buyers.ts";
import { indexLicense } from "./known-licenses.ts";
import { makeMark } from "./mark.ts";

export type Download = Selectable<DownloadsTable>;

export function downloadOfLicense(db: Ledger, shopId: string, licenseHash: string): Promise<Download | undefined> {
  return db
    .selectFrom("downloads")
    .selectAll()
    .where("shop_id", "=", shopId)
    .where("license_hash", "=", licenseHash)
    .limit(1)
    .executeTakeFirst();
}

export interface DownloadCall {
  userId: string;
  /** Polymart's own ID. */
  productId: string;
  nonce: string;
  /** Free products have none. */
  license?: string;
}

/** Commits the download, and returns the mark that Polymart writes into the file. Calls nothing outside. */
export async function recordDownload(services: Services, shop: Shop, call: DownloadCall): Promise<string> {
  const { userId, nonce, license } = call;
  const product = productId("polymart", call.productId);
  const mark = makeMark(services.vault.keyFor("marks"), { ...call, shopId: shop.id, license: license ?? "" });
  const licenseHash = license && userId !== SIGNED_OUT ? keyHashOf(services.vault, shop.id, license) : null;
  await learnProducts(services, shop, [
    { id: product, title: `Product ${call.productId}`, url: productUrl(call.productId) },
  ]);
  await inShop(services, shop, async (tx) => {
    const newest = await newestRelease(tx.db, shop.id, [product]);
    const record = { user_id: userId, product, nonce, license_hash: licenseHash, downloaded_at: tx.now };
    await tx.db
      .insertInto("downloads")
      .values({ shop_id: shop.id, mark, newest_version: newest?.version.label, ...record })
      .onConflict((conflict) => conflict.doNothing())
      .execute();
    if (userId !== SIGNED_OUT) await indexBuyer(tx, userId);
    if (!license || !licenseHash) return;
    await indexLicense(tx, license);
    // Somebody may have claimed this license before its owner was known.
    const claim = await claimOf(tx.db, shop.id, licenseHash);
    if (!claim || claim.state === "barred" || claim.user_id === userId) return;
    await tx.db
      .updateTable("claims")
      .set({ user_id: userId })
      .where((eb) => eb.and({ shop_id: shop.id, key_hash: licenseHash }))
      .execute();
    await requestRoles(tx, await membersOfUser(tx.db, shop.id, userId));
  });
  return mark;
}
