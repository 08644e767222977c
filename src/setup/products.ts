import { type Outcome, refused } from "../base/outcome.ts";
import type { Product } from "../marketplaces/products.ts";
import type { Values } from "../messages/interaction.ts";
import { requestAllRoles } from "../roles/bulk.ts";
import { finishRetiring, retireProduct } from "../roles/retire.ts";
import type { Services } from "../services.ts";
import { groupOfApp } from "../shops/games.ts";
import { MAX_PRODUCTS, productOf, saveProduct } from "../shops/products.ts";
import type { Shop } from "../shops/shop.ts";
import { readBuyersOfNewProducts } from "../sync/members.ts";
import { forgetPolls } from "../sync/poll/status.ts";

const MAX_APP_SECRETS = 10;

export type Added = Outcome<{ product: Product; caveat?: string; detail?: string }>;

/** `typed` is the product's `id`, or the fields of the marketplace's form. */
export async function addProduct(services: Services, shop: Shop, marketplace: string, typed: Values): Promise<Added> {
  const found = await services.ask(shop, marketplace).findProduct(typed);
  if (found.status === "refused") return found;
  const { caveat, detail, appSecret } = found;
  const product = (appSecret && groupOfApp(shop, found.product)) || found.product;
  const saved = await services.shops.edit(shop.id, (settings) => {
    const { appSecrets } = settings.secrets;
    if (saveProduct(settings, product) && appSecret)
      appSecrets[product.id] = [...new Set([appSecret, ...(appSecrets[product.id] ?? [])])].slice(0, MAX_APP_SECRETS);
    return productOf(settings, product.id);
  });
  if (!saved) return refused(`A shop can have ${MAX_PRODUCTS} products. Remove one first.`);
  await readBuyersOfNewProducts(services, shop);
  // Its buyers may now earn an `any` role.
  if (shop.roleRules.length > 0) await requestAllRoles(services, shop);
  return { status: "ok", product: saved, caveat, detail };
}

/** Purchases and keys stay on record, and count again if the product comes back. With `keep`, members keep their roles. */
export async function removeProduct(services: Services, shop: Shop, id: string, keep = false): Promise<void> {
  await services.shops.edit(shop.id, (settings) => {
    retireProduct(settings, id, keep);
    settings.routes = settings.routes.filter((route) => route.product !== id);
    delete settings.secrets.appSecrets[id];
  });
  await forgetPolls(services.db, shop.id, id);
  await finishRetiring(services, shop);
}
