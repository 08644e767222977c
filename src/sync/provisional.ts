import { allowanceOf } from "../customers/allowances.ts";
import { PROVISIONAL_LASTS } from "../customers/holdings.ts";
import { checkableProducts, checkKey, type KeyCheck } from "../customers/keys/check.ts";
import { settleClaim } from "../customers/keys/claims.ts";
import { marketplaceOf } from "../marketplaces/index.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop } from "../shops/transaction.ts";
import { findRows } from "../storage/rows.ts";
import { applyLosses, lossOfKey } from "./losses.ts";

/** Confirms or ends the keys that were taken on trust while their marketplace was down. */
export async function settleProvisional(services: Services, shop: Shop): Promise<void> {
  const claims = await findRows(services.db, "claims", { shop_id: shop.id, state: "provisional" });
  const apps = checkableProducts(shop).filter((id) => marketplaceOf(id).keys?.trustedInOutage);
  let answering = true;
  for (const claim of claims) {
    const check: KeyCheck | undefined = answering
      ? await checkKey(services, shop, services.vault.open(claim.sealed_key), apps)
      : undefined;
    answering = check !== undefined && check.status !== "unknown" && check.status !== "server-error";
    if (!answering && services.clock() < claim.claimed_at + PROVISIONAL_LASTS) continue;

    if (check?.status === "valid") {
      await inShop(services, shop, (tx) => settleClaim(tx, claim, "valid", check.product));
      await allowanceOf(services, shop.id, "provisional", claim.member_id).giveBack();
    } else await applyLosses(services, shop, [lossOfKey(claim)]);
  }
}
