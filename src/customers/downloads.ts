import type { Selectable } from "kysely";
import { ownId } from "../marketplaces/products.ts";
import type { ShopTransaction } from "../shops/transaction.ts";
import { findRow, insertNew } from "../storage/rows.ts";
import type { DownloadsTable, Ledger } from "../storage/tables.ts";
import { changeClaims, claimOf } from "./keys/claims.ts";
import { indexLicense } from "./keys/known-licenses.ts";
import { indexBuyer, SIGNED_OUT } from "./known-buyers.ts";
import { membersOfAccount } from "./records.ts";
import { requestRoles } from "./role-jobs.ts";

export type Download = Selectable<DownloadsTable>;

export function downloadOfLicense(db: Ledger, shopId: string, licenseHash: string): Promise<Download | undefined> {
  return findRow(db, "downloads", { shop_id: shopId, license_hash: licenseHash });
}

/** A free product's download has no license. */
export async function recordDownload(
  tx: ShopTransaction,
  download: Omit<Download, "shop_id" | "downloaded_at" | "license_hash">,
  license?: { text: string; hash: string },
): Promise<void> {
  const { account } = download;
  await insertNew(tx.db, "downloads", {
    shop_id: tx.shop.id,
    ...download,
    license_hash: license?.hash,
    downloaded_at: tx.now,
  });
  if (ownId(account) !== SIGNED_OUT) await indexBuyer(tx, account);
  if (!license) return;
  await indexLicense(tx, license.text);
  // Somebody may have claimed this license before its owner was known.
  const claim = await claimOf(tx.db, tx.shop.id, license.hash);
  if (!claim || claim.state === "barred" || claim.account === account) return;
  await changeClaims(tx, { key_hash: license.hash }, { account });
  await requestRoles(tx, await membersOfAccount(tx.db, tx.shop.id, account));
}
