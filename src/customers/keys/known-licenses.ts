import type { ShopTransaction } from "../../shops/transaction.ts";
import type { Ledger } from "../../storage/tables.ts";
import { addLicense, type LicenseFilter, licensePages } from "./license-filter.ts";

/** Lets a scan recognise this license, which itself is not stored. */
export async function indexLicense({ db, shop }: ShopTransaction, license: string): Promise<void> {
  const filter = await licenseFilterOf(db, shop.id, licensePages(license));
  addLicense(filter, license);
  await db
    .insertInto("license_filter")
    .values([...filter].map(([page, bits]) => ({ shop_id: shop.id, page, bits: bits.toString("base64") })))
    .onConflict((conflict) =>
      conflict.columns(["shop_id", "page"]).doUpdateSet((eb) => ({ bits: eb.ref("excluded.bits") })),
    )
    .execute();
}

export async function licenseFilterOf(db: Ledger, shopId: string, pages?: number[]): Promise<LicenseFilter> {
  const all = db.selectFrom("license_filter").select(["page", "bits"]).where("shop_id", "=", shopId);
  const rows = await (pages ? all.where("page", "in", pages) : all).execute();
  return new Map(rows.map(({ page, bits }) => [page, Buffer.from(bits, "base64")]));
}
