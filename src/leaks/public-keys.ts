import { type Outcome, refused } from "../base/outcome.ts";
import { marketplaceOf } from "../marketplaces/index.ts";
import type { Services } from "../services.ts";
import { productOf } from "../shops/products.ts";
import type { Shop } from "../shops/shop.ts";
import { readPublicKey } from "./signature.ts";

export async function savePublicKey(
  { shops }: Services,
  shop: Shop,
  productId: string,
  typed: string,
): Promise<Outcome> {
  if (!marketplaceOf(productId).placeholders)
    return refused(`${marketplaceOf(productId).name} does not sign downloads, so this product has no public key.`);
  const reading = readPublicKey(typed);
  if (reading.outcome !== "valid") {
    return refused(
      "That is not an RSA public key. Copy all 392 characters that replace the RSA_PUBLIC_KEY placeholder in a download of your own.",
    );
  }
  await shops.edit(shop.id, (settings) =>
    Object.assign(productOf(settings, productId) ?? {}, { publicKey: reading.text }),
  );
  return { status: "ok" };
}
