import { marketplaceOf } from "../marketplaces/index.ts";
import { ownId, type Product } from "../marketplaces/products.ts";
import { startOf } from "../messages/text/shorten.ts";
import type { Settings, ShopProduct } from "./settings.ts";
import type { Shop } from "./shop.ts";
import type { Shops } from "./shops.ts";

export const ANY_PRODUCT = "any";
export const MAX_PRODUCTS = 1000;

export type ProductMatch =
  | { status: "found"; product: ShopProduct }
  | { status: "missing" }
  | { status: "ambiguous"; candidates: ShopProduct[] };

export function productOf(settings: Settings, id: string): ShopProduct | undefined {
  return settings.products.find((product) => product.id === id);
}

export function titleOf(settings: Settings, id: string): string {
  return id === ANY_PRODUCT ? "any product" : (productOf(settings, id)?.title ?? id);
}

export function productsIn(settings: Settings, marketplace: string): ShopProduct[] {
  return settings.products.filter((product) => marketplaceOf(product.id).id === marketplace);
}

/** Reads a product as a person types it: its full ID, a bare ID, its URL or its title. */
export function findProduct(settings: Settings, typed: string): ProductMatch {
  const text = typed.trim().replace(/^["'`<]|["'`>]$/g, "");
  const wanted = text.toLowerCase();

  const tests: ((product: ShopProduct) => boolean)[] = [
    ({ id }) => id === text,
    ({ id, title, url }) => [id, ownId(id), title, url].some((name) => name?.toLowerCase() === wanted),
    ({ id }) => marketplaceOf(id).products.idInUrl?.(text) === ownId(id),
  ];
  for (const test of tests) {
    const [product, ...others] = settings.products.filter(test);
    if (product && others.length > 0) return { status: "ambiguous", candidates: [product, ...others] };
    if (product) return { status: "found", product };
  }
  return { status: "missing" };
}

/** Adds the product or refreshes what is shown of it. False if the shop is full. */
export function saveProduct(settings: Settings, product: Product): boolean {
  const known = productOf(settings, product.id);
  if (known) Object.assign(known, merged(known, product));
  else if (settings.products.length >= MAX_PRODUCTS) return false;
  else settings.products.push(merged(undefined, product));
  return true;
}

function merged(known: ShopProduct | undefined, { id, title, subtitle, url, imageUrl }: Product): ShopProduct {
  // A payload without a title gets a stand-in, which must not replace the real one.
  const standIn = title === `Product ${ownId(id)}` || title === ownId(id);
  return {
    id,
    title: known && (standIn || known.ownTitle) ? known.title : startOf(title, 200),
    subtitle: subtitle === undefined ? known?.subtitle : startOf(subtitle, 300),
    url: url && url.length <= 500 ? url : known?.url,
    imageUrl: known?.ownPicture ? known.imageUrl : (imageUrl ?? known?.imageUrl),
  };
}

export async function learnProducts({ shops }: { shops: Shops }, shop: Shop, seen: Product[]): Promise<void> {
  const news = [...new Map(seen.map((product) => [product.id, product])).values()].filter((product) => {
    const known = productOf(shop, product.id);
    if (!known) return shop.products.length < MAX_PRODUCTS;
    const { title, subtitle, url } = merged(known, product);
    return title !== known.title || subtitle !== known.subtitle || url !== known.url;
  });
  if (news.length > 0) await shops.edit(shop.id, (settings) => news.map((product) => saveProduct(settings, product)));
}
