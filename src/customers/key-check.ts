import { idInStore, storeOf } from "../marketplaces/products.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { keyHashOf, spellingsOf } from "./key-input.ts";

export type KeyCheck =
  | { status: "valid"; product: string; key: string }
  /** PatchKit answered 5xx for these products, and nobody else knew the key. */
  | { status: "server-error"; products: string[]; key: string; denied: boolean }
  /** `denied` is true if at least one product's marketplace said no. */
  | { status: "invalid" | "unknown"; denied: boolean }
  | { status: "blocked" };

type Verdict = "valid" | "invalid" | "blocked" | "server-error" | "unknown" | "no-such-product";

const AT_ONCE = 5;

/** Products whose keys can be checked. PatchKit needs the app's secret. */
export function checkableProducts(shop: Shop): string[] {
  return shop.products.map(({ id }) => id).filter((id) => storeOf(id) === "polymart" || shop.secrets.appSecrets[id]);
}

/** Finds the product that a typed key belongs to. Neither marketplace can say, so each product is asked in turn. */
export async function checkKey(services: Services, shop: Shop, typed: string, products: string[]): Promise<KeyCheck> {
  const spellings = spellingsOf(typed);
  // PatchKit's keys are capitals, digits and dashes, and each needless call costs time.
  const patchkitKey = (spellings[0] ?? "").replace(/\s*[-‐–—]\s*|\s+/g, "-").toUpperCase();
  const ofStore = (store: string): string[] => products.filter((id) => storeOf(id) === store);
  const patchkit = [...new Set([patchkitKey, ...spellings.slice(0, 3).map((key) => key.toUpperCase())])].filter(
    (key) => !/\s/.test(key),
  );
  const rounds = [
    ...spellings.map((key) => ({ key, products: ofStore("polymart") })),
    ...patchkit.map((key) => ({ key, products: ofStore("patchkit") })),
  ];
  if (spellings[0] === patchkitKey) rounds.unshift(...rounds.splice(spellings.length, 1));

  const seen = new Set<Verdict>();
  for (const { key, products } of rounds) {
    for (let start = 0; start < products.length; start += AT_ONCE) {
      const batch = products.slice(start, start + AT_ONCE);
      const verdicts = await Promise.all(batch.map((product) => askAbout(services, shop, product, key)));
      const product = batch[verdicts.indexOf("valid")];
      if (product) return { status: "valid", product, key };
      if (verdicts.includes("blocked")) return { status: "blocked" };
      for (const verdict of verdicts) seen.add(verdict);
      if (verdicts.every((verdict) => verdict === "unknown" || verdict === "server-error")) break;
    }
  }
  const denied = seen.has("invalid");
  if (seen.has("server-error"))
    return { status: "server-error", products: ofStore("patchkit"), key: patchkitKey, denied };
  return { status: denied && !seen.has("unknown") ? "invalid" : "unknown", denied };
}

export async function askAbout(services: Services, shop: Shop, product: string, key: string): Promise<Verdict> {
  if (storeOf(product) === "patchkit") return askPatchKit(services, shop, product, key);
  const answer = await services.polymart.verifyLicense({ productId: idInStore(product), license: key });
  return answer.status === "unknown" && answer.code === "bad-product" ? "no-such-product" : answer.status;
}

/** The key is invalid only if every one of the product's apps says so. */
async function askPatchKit(services: Services, shop: Shop, product: string, key: string): Promise<Verdict> {
  const verdicts: Verdict[] = [];
  for (const appSecret of shop.secrets.appSecrets[product] ?? []) {
    const verdict = await askApp(services, { shop_id: shop.id, product }, appSecret, key);
    if (verdict === "valid" || verdict === "blocked") return verdict;
    verdicts.push(verdict);
  }
  return verdicts.find((verdict) => verdict !== "invalid") ?? verdicts[0] ?? "unknown";
}

async function askApp(
  { db, vault, patchkit }: Services,
  place: { shop_id: string; product: string },
  appSecret: string,
  key: string,
): Promise<Verdict> {
  const row = { ...place, key_hash: keyHashOf(vault, place.shop_id, key) };
  const saved = await db
    .selectFrom("key_secrets")
    .selectAll()
    .where((eb) => eb.and(row))
    .executeTakeFirst();
  const keySecret = saved && vault.open(saved.sealed_secret);
  const answer = await patchkit.check({ key, appSecret, keySecret });
  if (answer.status === "valid" && answer.keySecret && answer.keySecret !== keySecret) {
    const secret = { ...row, sealed_secret: vault.seal(answer.keySecret) };
    await db
      .insertInto("key_secrets")
      .values(secret)
      .onConflict((conflict) => conflict.columns(["shop_id", "key_hash"]).doUpdateSet(secret))
      .execute();
  }
  return answer.status;
}
