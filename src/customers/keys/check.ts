import type { KeyAnswer } from "../../marketplaces/client.ts";
import { marketplaceOf, marketplacesWith } from "../../marketplaces/index.ts";
import type { Services } from "../../services.ts";
import type { Shop } from "../../shops/shop.ts";
import { findRow, upsert } from "../../storage/rows.ts";
import { keyHashOf, spellingsOf } from "./input.ts";

export type KeyCheck =
  | { status: "valid"; product: string; key: string }
  /** The marketplace of these products is down and advises trust, and nobody else knew the key. */
  | { status: "server-error"; products: string[]; key: string; denied: boolean }
  /** `denied` is true if at least one product's marketplace said no. */
  | { status: "invalid" | "unknown"; denied: boolean }
  | { status: "blocked" };

const AT_ONCE = 5;

export function checkableProducts(shop: Shop): string[] {
  return shop.products.flatMap(({ id }) => {
    const { keys } = marketplaceOf(id);
    return keys && (!keys.needsAppSecret || shop.secrets.appSecrets[id]) ? id : [];
  });
}

/** Finds the product that a typed key belongs to. No marketplace can say, so each product is asked in turn. */
export async function checkKey(services: Services, shop: Shop, typed: string, candidates: string[]): Promise<KeyCheck> {
  const spellings = spellingsOf(typed);
  const rounds = marketplacesWith("keys").flatMap(({ id, keys }) => {
    const products = candidates.filter((product) => marketplaceOf(product).id === id);
    const own = keys.spellings?.(spellings);
    // A key that is typed in a marketplace's own format is tried there first.
    return (own ?? spellings).map((key) => ({ key, products, likeliest: key === own?.[0] && key === spellings[0] }));
  });

  let [denied, unanswered] = [false, false];
  let down: { products: string[]; key: string } | undefined;
  for (const { key, products } of rounds.toSorted((a, b) => Number(b.likeliest) - Number(a.likeliest))) {
    for (let start = 0; start < products.length; start += AT_ONCE) {
      const batch = products.slice(start, start + AT_ONCE);
      const answers = await Promise.all(batch.map((product) => askAbout(services, shop, product, key)));
      const product = batch[answers.findIndex(({ status }) => status === "yes")];
      if (product) return { status: "valid", product, key };
      if (answers.some((answer) => answer.status === "no" && answer.blocked)) return { status: "blocked" };
      const silent = answers.filter((answer) => answer.status !== "no" && causeOf(answer) !== "no-such-product");
      if (silent.some((answer) => causeOf(answer) === "outage")) down ??= { products, key };
      denied ||= answers.some(({ status }) => status === "no");
      unanswered ||= silent.length > 0;
      if (silent.length === batch.length) break;
    }
  }
  if (down) return { status: "server-error", ...down, denied };
  return { status: denied && !unanswered ? "invalid" : "unknown", denied };
}

const causeOf = (answer: KeyAnswer): string | undefined => (answer.status === "unclear" ? answer.because : undefined);

export async function askAbout(
  { db, vault, ask }: Services,
  shop: Shop,
  product: string,
  key: string,
): Promise<KeyAnswer> {
  const row = { shop_id: shop.id, key_hash: keyHashOf(vault, shop.id, key) };
  const saved = await findRow(db, "key_secrets", { ...row, product });
  const memo = saved && vault.open(saved.sealed_secret);
  const answer = await ask(shop, product).checkKey?.(product, key, { memo });
  if (answer?.status === "yes" && answer.memo && answer.memo !== memo)
    await upsert(db, "key_secrets", row, { product, sealed_secret: vault.seal(answer.memo) });
  return answer ?? { status: "unclear", reason: "That product has no keys.", because: "no-such-product" };
}
