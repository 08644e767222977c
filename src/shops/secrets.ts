import { randomBytes } from "node:crypto";
import { unwrap } from "../customers/key-input.ts";
import { idInStore } from "../marketplaces/products.ts";
import { reindexHmacs } from "../placeholders/known-buyers.ts";
import type { Services } from "../services.ts";
import { MAX_PRODUCTS, productsIn } from "./products.ts";
import { isPinned, type Shop } from "./shop.ts";

export const SECRET_LISTS = {
  polymartWebhookSecrets: "Webhook secrets",
  polymartPlaceholderSecrets: "Placeholder signing secrets",
  hmacKeys: "HMAC placeholder keys",
} as const;

/** Each costs a stored hash for every buyer. */
const MAX_HMAC_KEYS = 20;

export type SecretList = keyof typeof SECRET_LISTS;

export type KeyTest = { status: "valid" | "unknown" | "untested" } | { status: "invalid"; reason: string };

/** Listing a product's buyers is the call that needs the right key with the right permission. */
export async function testApiKey({ polymart }: Services, shop: Shop, apiKey: string): Promise<KeyTest> {
  let test: KeyTest | undefined;
  // One product may be another team's, or deleted.
  for (const { id } of productsIn(shop, "polymart").slice(0, 3)) {
    test = await polymart.checkApiKey(apiKey, idInStore(id));
    if (test.status !== "invalid") return test;
  }
  return test ?? { status: (await polymart.userData(apiKey, "1")).status === "ok" ? "valid" : "untested" };
}

/** A key that Polymart rejects is not saved. */
export async function saveApiKey(
  services: Services,
  shop: Shop,
  typed: string,
): Promise<KeyTest | { status: "pinned" }> {
  if (isPinned(shop, services.config, "POLYMART_API_KEY")) return { status: "pinned" };
  const apiKey = unwrap(typed);
  const test = await testApiKey(services, shop, apiKey);
  if (test.status === "invalid") return test;
  await services.shops.edit(shop.id, ({ secrets }) => Object.assign(secrets, { polymartApiKey: apiKey }));
  return test;
}

/** Returns how many the list now holds. */
export async function saveSecretList(
  services: Services,
  shop: Shop,
  list: SecretList,
  typed: string,
  replace: boolean,
): Promise<number> {
  // The seller chooses an HMAC key, so it may hold spaces and commas.
  const entered = typed
    .split(list === "hmacKeys" ? /[\r\n]+/ : /[\s,]+/)
    .map(unwrap)
    .filter(Boolean);
  const saved = await services.shops.edit(shop.id, ({ secrets }) => {
    secrets[list] = [...new Set([...(replace ? [] : secrets[list]), ...entered])].slice(
      list === "hmacKeys" ? -MAX_HMAC_KEYS : -MAX_PRODUCTS,
    );
    return secrets[list].length;
  });
  if (list === "hmacKeys") await reindexHmacs(services, shop);
  return saved;
}

export async function newPatchKitToken({ shops }: Services, shop: Shop): Promise<string> {
  const token = randomBytes(24).toString("hex");
  await shops.edit(shop.id, ({ secrets }) => Object.assign(secrets, { patchkitToken: token }));
  return token;
}
