import { storeOf } from "../marketplaces/products.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop } from "../shops/transaction.ts";
import { allowanceOf } from "./allowances.ts";
import { audit } from "./audit.ts";
import { PROVISIONAL_LASTS } from "./holdings.ts";
import { checkableProducts, checkKey, type KeyCheck } from "./key-check.ts";
import { requestRoles } from "./role-jobs.ts";

/** Confirms or ends the keys that were taken on trust while PatchKit was down. */
export async function settleProvisional(services: Services, shop: Shop): Promise<void> {
  const pending = { shop_id: shop.id, state: "provisional" as const };
  const claims = await services.db
    .selectFrom("claims")
    .selectAll()
    .where((eb) => eb.and(pending))
    .execute();
  const apps = checkableProducts(shop).filter((id) => storeOf(id) === "patchkit");
  let answering = true;
  for (const claim of claims) {
    const check: KeyCheck | undefined = answering
      ? await checkKey(services, shop, services.vault.open(claim.sealed_key), apps)
      : undefined;
    answering = check !== undefined && check.status !== "unknown" && check.status !== "server-error";
    if (!answering && services.clock() < claim.claimed_at + PROVISIONAL_LASTS) continue;

    const product = check?.status === "valid" ? check.product : undefined;
    await inShop(services, shop, async (tx) => {
      const row = { ...pending, key_hash: claim.key_hash };
      const settled = product
        ? await tx.db
            .updateTable("claims")
            .set({ state: "valid", product, checked_at: tx.now })
            .where((eb) => eb.and(row))
            .returning("member_id")
            .executeTakeFirst()
        : await tx.db
            .deleteFrom("claims")
            .where((eb) => eb.and(row))
            .returning("member_id")
            .executeTakeFirst();
      if (!settled) return;
      const action = product ? "key-confirmed" : "key-lapsed";
      await audit(tx, {
        action,
        memberId: settled.member_id,
        product: product ?? claim.product,
        detail: claim.key_hint,
      });
      await requestRoles(tx, [settled.member_id]);
    });
    if (product) await allowanceOf(services, shop.id, "provisional", claim.member_id).giveBack();
  }
}
