import { unwrap } from "../customers/key-input.ts";
import { removeRules, requestAllRoles } from "../customers/role-rules.ts";
import { productIdFromUrl, productUrl } from "../marketplaces/polymart/urls.ts";
import { type Product, productId } from "../marketplaces/products.ts";
import { type Outcome, refused } from "../outcome.ts";
import type { Services } from "../services.ts";
import { MAX_PRODUCTS, productOf, saveProduct } from "./products.ts";
import type { Settings } from "./settings.ts";
import type { Shop } from "./shop.ts";

const MAX_APP_SECRETS = 10;

export type Added = Outcome<{ product: Product; caveat?: string }>;

export async function addPolymartProduct(services: Services, shop: Shop, typed: string): Promise<Added> {
  const text = unwrap(typed).replace(/^polymart:/i, "");
  const id = /^\d{1,20}$/.test(text) ? text.replace(/^0+(?=.)/, "") : productIdFromUrl(text);
  if (!id) return refused("That is not a Polymart product. Give its number, or paste the address of its page.");
  const answer = await services.polymart.product(id);
  if (answer.status === "missing")
    return refused(`Polymart has no product ${id}. Paste the address of its page instead.`);
  if (answer.status !== "ok") {
    const product = { id: productId("polymart", id), title: `Product ${id}`, url: productUrl(id) };
    return add(
      services,
      shop,
      product,
      "Polymart did not answer, so the title is missing. The next webhook brings it.",
    );
  }
  const apiKey = shop.secrets.polymartApiKey;
  const access = apiKey ? await services.polymart.checkApiKey(apiKey, id) : undefined;
  const caveat =
    "Polymart rejects your API key for this product, so earlier purchases cannot be read. Enter its owner's key with /setup polymart.";
  return add(services, shop, answer.product, access?.status === "invalid" ? caveat : undefined);
}

export interface PatchKitApp {
  name: string;
  title?: string;
  appSecret?: string;
  /** PatchKit has no way to test an app secret but with one of the app's keys. */
  testKey?: string;
}

export async function addPatchKitApp(services: Services, shop: Shop, app: PatchKitApp): Promise<Added> {
  const name = unwrap(app.name).replace(/^patchkit:/i, "");
  const appSecret = unwrap(app.appSecret ?? "");
  const testKey = unwrap(app.testKey ?? "").toUpperCase();
  if (!name || name.length > 200)
    return refused("Give the app's internal name from PatchKit's panel, at most 200 characters.");
  if (!/^[a-z\d]*$/i.test(appSecret))
    return refused("An app secret has only letters and digits. Copy it from the app's Overview page in PatchKit.");
  const test = appSecret && testKey ? (await services.patchkit.check({ key: testKey, appSecret })).status : undefined;
  if (test === "invalid")
    return refused("PatchKit does not know that key under that app secret, so one of them is wrong. Copy both again.");

  const id = productId("patchkit", name);
  let caveat: string | undefined;
  if (appSecret && test !== "valid" && test !== "blocked")
    caveat = "The app secret is saved but untested. Try a real key with /verify.";
  if (!appSecret && !shop.secrets.appSecrets[id]) caveat = "Without its app secret, its keys cannot be checked.";
  return add(services, shop, { id, title: app.title?.trim() || name }, caveat, ({ secrets }) => {
    if (appSecret)
      secrets.appSecrets[id] = [...new Set([appSecret, ...(secrets.appSecrets[id] ?? [])])].slice(0, MAX_APP_SECRETS);
  });
}

async function add(
  services: Services,
  shop: Shop,
  product: Product,
  caveat?: string,
  also?: (settings: Settings) => void,
): Promise<Added> {
  const saved = await services.shops.edit(shop.id, (settings) => {
    if (saveProduct(settings, product)) also?.(settings);
    return productOf(settings, product.id);
  });
  if (!saved) return refused(`A shop can have ${MAX_PRODUCTS} products. Remove one first.`);
  // Its buyers may now earn an `any` role.
  if (shop.roleRules.length > 0) await requestAllRoles(services, shop);
  return { status: "ok", product: saved, caveat };
}

/** Purchases and keys stay on record, and count again if the product comes back. */
export async function removeProduct(services: Services, shop: Shop, id: string): Promise<void> {
  await services.shops.edit(shop.id, (settings) => {
    settings.products = settings.products.filter((product) => product.id !== id);
    settings.routes = settings.routes.filter((route) => route.product !== id);
    delete settings.secrets.appSecrets[id];
  });
  if ((await removeRules(services, shop, { product: id }, false)) === 0) await requestAllRoles(services, shop);
}
