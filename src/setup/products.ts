import { type Outcome, type Refused, refused } from "../base/outcome.ts";
import { bequeathBars } from "../customers/bars.ts";
import { noteRemoved } from "../customers/offers.ts";
import { noteUnsold } from "../customers/purchases.ts";
import type { FoundProduct } from "../marketplaces/discovery.ts";
import { ownId, type Product } from "../marketplaces/products.ts";
import type { Values } from "../messages/interaction.ts";
import { requestAllRoles } from "../roles/bulk.ts";
import { beginRetiring, retireProduct } from "../roles/retire.ts";
import type { Services } from "../services.ts";
import { buildsOfGame, gameOfApp } from "../shops/games.ts";
import { MAX_PRODUCTS, productOf, saveProduct, titleOf } from "../shops/products.ts";
import type { Settings } from "../shops/settings.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop } from "../shops/transaction.ts";
import { readBuyersOfNewProducts } from "../sync/members.ts";
import { forgetPolls } from "../sync/poll/status.ts";

const MAX_APP_SECRETS = 10;
const TOO_MANY_APPS = refused(
  `A game can have ${MAX_APP_SECRETS} app secrets, so no more were saved. To use other ones, remove the game and add it again.`,
);

export type Added = Outcome<{ product: Product; caveat?: string; detail?: string }>;

/** `typed` is the product's `id`, or the fields of the marketplace's form. */
export async function addProduct(services: Services, shop: Shop, marketplace: string, typed: Values): Promise<Added> {
  const found = await services.ask(shop, marketplace).findProduct(typed);
  if (found.status === "refused") return found;
  const { products, notes, full } = await saveProducts(services, shop, [found]);
  const caveat = [found.caveat ?? [], notes].flat().join(" ") || undefined;
  return full ?? { status: "ok", product: products[0] ?? found.product, caveat, detail: found.detail };
}

/** For a new product that looks like a build of another, though too little says so. */
function keptApart(settings: Settings, id: string): string[] {
  const other = buildsOfGame(settings, id).find((each) => each !== id);
  if (!other) return [];
  return [
    `${id} is a product of its own, but may be the same game as another. If its keys should earn that game's roles, remove it, and add its secret again with "${ownId(other)}" as the Internal name.`,
  ];
}

/** `full` is there if the shop had no room for some, or a game for its secrets. */
export async function saveProducts(
  services: Services,
  shop: Shop,
  found: FoundProduct[],
): Promise<{ products: Product[]; notes: string[]; full?: Refused }> {
  const notes: string[] = [];
  if (found.length === 0) return { products: [], notes };
  const ids = new Set<string>();
  let full: Refused | undefined;
  const products = await services.shops.edit(shop.id, (settings) => {
    const { appSecrets } = settings.secrets;
    for (const { product: app, appSecret } of found) {
      const product = (appSecret && gameOfApp(settings, app)) || app;
      ids.add(product.id);
      const isNew = !productOf(settings, product.id);
      if (!saveProduct(settings, product) || !appSecret) continue;
      if (isNew) notes.push(...keptApart(settings, product.id));
      const secrets = [...new Set([appSecret, ...(appSecrets[product.id] ?? [])])];
      if (secrets.length <= MAX_APP_SECRETS) appSecrets[product.id] = secrets;
      else full = TOO_MANY_APPS;
    }
    return settings.products.filter(({ id }) => ids.has(id));
  });
  // Where accounts are asked about product by product, any of them may own a new one.
  const unasked = products.filter(({ id }) => {
    const { owns, purchasesOf } = services.ask(shop, id);
    return owns && !purchasesOf && !productOf(shop, id);
  });
  for (const { id } of unasked) await inShop(services, shop, (tx) => noteUnsold(tx, id));
  await readBuyersOfNewProducts(services, shop);
  // Their buyers may now earn an `any` role.
  if (shop.roleRules.length > 0) await requestAllRoles(services, shop);
  if (products.length < ids.size) full = refused(`A shop can have ${MAX_PRODUCTS} products. Remove one first.`);
  return { products, notes, full };
}

/** Purchases and keys stay on record, and count again if the product comes back. With `keep`, members keep their roles. */
export async function removeProduct(services: Services, shop: Shop, id: string, keep = false): Promise<void> {
  await inShop(services, shop, (tx) => bequeathBars(tx, id));
  await services.shops.edit(shop.id, (settings) => {
    const [heir] = retireProduct(settings, id, keep).twins ?? [];
    settings.routes = settings.routes.flatMap((route) =>
      route.product !== id ? route : heir ? { ...route, product: heir } : [],
    );
    delete settings.secrets.appSecrets[id];
  });
  await inShop(services, shop, (tx) => noteRemoved(tx, id, titleOf(shop, id)));
  await forgetPolls(services.db, shop.id, id);
  await beginRetiring(services, shop);
}
