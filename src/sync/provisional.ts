import { MINUTE } from "../base/clock.ts";
import { allowanceOf } from "../customers/allowances.ts";
import { PROVISIONAL_LASTS } from "../customers/holdings.ts";
import { checkableProducts, checkKey } from "../customers/keys/check.ts";
import { settleClaim } from "../customers/keys/claims.ts";
import { marketplaceOf } from "../marketplaces/index.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop } from "../shops/transaction.ts";
import { findRows } from "../storage/rows.ts";
import { SILENCES_IN_AN_OUTAGE } from "./answers.ts";
import { applyLosses } from "./losses.ts";
import { type Loss, lossOfKey } from "./suspicions.ts";

/** Confirms or ends the keys that were taken on trust while their marketplace was down. */
export async function settleProvisional(services: Services, shop: Shop): Promise<void> {
  await applyLosses(services, shop, await inspectProvisional(services, shop));
}

/** One key that gets no answer is skipped, and only many in a row are taken for an outage. */
export async function inspectProvisional(services: Services, shop: Shop): Promise<Loss[]> {
  const claims = await findRows(services.db, "claims", { shop_id: shop.id, state: "provisional" });
  const apps = checkableProducts(shop).filter((id) => marketplaceOf(id).keys?.trustedInOutage);
  // Each round starts further on, so that no run of such keys can hide those behind it.
  const first = Math.floor(services.clock() / MINUTE) % (claims.length || 1);
  const losses: Loss[] = [];
  let silences = 0;
  for (const claim of [...claims.slice(first), ...claims.slice(0, first)]) {
    const check =
      silences < SILENCES_IN_AN_OUTAGE
        ? await checkKey(services, shop, services.vault.open(claim.sealed_key), apps)
        : undefined;
    const refused = check?.status === "invalid" || check?.status === "blocked";
    silences = refused || check?.status === "valid" ? 0 : silences + 1;
    if (check?.status === "valid") {
      await inShop(services, shop, (tx) => settleClaim(tx, claim, "valid", check.product));
      await allowanceOf(services, shop.id, "provisional", claim.member_id).giveBack();
    } else if (services.clock() >= claim.claimed_at + PROVISIONAL_LASTS) {
      // Trust runs out by the clock and not by an answer, so the brake has no say.
      await inShop(services, shop, (tx) => settleClaim(tx, claim, "invalid"));
    } else if (refused) losses.push(lossOfKey(claim));
  }
  return losses;
}
