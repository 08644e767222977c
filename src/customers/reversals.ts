import type { Answer } from "../marketplaces/client.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop } from "../shops/transaction.ts";
import { findRow } from "../storage/rows.ts";
import { mayBeReinstated, vouchFor } from "./purchases.ts";

/**
 * A reversed chargeback brings no webhook, and a key may go on verifying after a refund, so neither tells that a key
 * holder has paid after all. Their account is asked about instead. Undefined if there is nothing to ask.
 */
export async function askIfReversed(
  services: Services,
  shop: Shop,
  account: string | null | undefined,
  product: string,
): Promise<Answer | undefined> {
  const askedAt = services.clock();
  const purchase = account && (await findRow(services.db, "purchases", { shop_id: shop.id, account, product }));
  if (!purchase || !mayBeReinstated(purchase, askedAt)) return undefined;
  const answer = await services.ask(shop, account).owns?.(account, product);
  if (answer?.status === "yes") await inShop(services, shop, (tx) => vouchFor(tx, account, product, { askedAt }));
  return answer;
}
