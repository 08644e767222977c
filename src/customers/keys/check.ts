import type { KeyAnswer } from "../../marketplaces/client.ts";
import { marketplaceOf, marketplacesWith } from "../../marketplaces/index.ts";
import type { Services } from "../../services.ts";
import type { Shop } from "../../shops/shop.ts";
import { findRow, upsert } from "../../storage/rows.ts";
import { keyHashOf, spellingsOf, splitNumber } from "./input.ts";

export type KeyCheck =
  | { status: "valid"; product: string; key: string; number?: number }
  /** The marketplace of these products is down and advises trust, and nobody else knew the key. */
  | { status: "server-error"; products: string[]; key: string; denied: boolean }
  /** `denied` is true if some marketplace said no for all of its products. */
  | { status: "invalid" | "unknown"; denied: boolean }
  | { status: "blocked" };

const AT_ONCE = 5;
/** Trying every number costs ten calls a product. */
const MOST_PRODUCTS_TO_GUESS_NUMBERS = 3;

export function checkableProducts(shop: Shop): string[] {
  return shop.products.flatMap(({ id }) => {
    const { keys } = marketplaceOf(id);
    return keys && (!keys.needsAppSecret || shop.secrets.appSecrets[id]) ? id : [];
  });
}

/** One spelling of a key, to try on some of one marketplace's products. */
interface Round {
  marketplace: string;
  products: string[];
  key: string;
  number?: number;
}

/** Finds the product that a typed key belongs to. No marketplace can say, so each product is asked in turn. */
export async function checkKey(services: Services, shop: Shop, typed: string, candidates: string[]): Promise<KeyCheck> {
  const refusing = new Set<string>();
  const silent = new Set<string>();
  let keyless = false;
  let down: { products: string[]; key: string } | undefined;

  for (const { marketplace, products, key, number } of roundsFor(typed, candidates, refusing, silent)) {
    for (let start = 0; start < products.length; start += AT_ONCE) {
      const batch = products.slice(start, start + AT_ONCE);
      const answers = await Promise.all(batch.map((product) => askAbout(services, shop, product, key, number)));
      const product = batch[answers.findIndex(({ status }) => status === "yes")];
      if (product) return { status: "valid", product, key, number };
      if (answers.some((answer) => answer.status === "no" && answer.blocked)) return { status: "blocked" };
      for (const product of batch.filter((_, index) => answers[index]?.status === "no")) refusing.add(product);
      const unclear = answers.filter((answer) => answer.status !== "no" && !isOutOfTheQuestion(answer));
      if (unclear.some((answer) => causeOf(answer) === "outage")) down ??= { products, key };
      if (unclear.length > 0) silent.add(marketplace);
      if (unclear.length === batch.length) break;
      if (answers.some((answer) => causeOf(answer) === "no-keys")) keyless = true;
    }
  }
  const denied = [...refusing].some((product) => !silent.has(marketplaceOf(product).id));
  if (down) return { status: "server-error", ...down, denied };
  return { status: (denied || keyless) && silent.size === 0 ? "invalid" : "unknown", denied };
}

/** The likeliest first. The two sets are read as they fill, to spare the calls that cannot help. */
function* roundsFor(typed: string, candidates: string[], refusing: Set<string>, silent: Set<string>): Generator<Round> {
  const spellings = spellingsOf(typed);
  const { number } = splitNumber(typed);
  const marketplaces = marketplacesWith("keys").filter(({ keys }) => !number || keys.numbers);
  const among = (products: Iterable<string>, id: string): string[] =>
    [...products].filter((product) => marketplaceOf(product).id === id);
  const rounds = marketplaces.flatMap(({ id, keys }) => {
    const own = keys.spellings?.(spellings);
    // A key that is typed in a marketplace's own format is tried there first.
    return (own ?? spellings).map((key) => ({
      marketplace: id,
      products: among(candidates, id),
      key,
      number,
      likeliest: key === own?.[0] && key === spellings[0],
    }));
  });
  yield* rounds.toSorted((a, b) => Number(b.likeliest) - Number(a.likeliest));

  for (const { id, keys } of number ? [] : marketplaces) {
    const products = among(refusing, id);
    if (products.length > MOST_PRODUCTS_TO_GUESS_NUMBERS) continue;
    for (const guess of keys.numbers ?? [])
      if (!silent.has(id)) yield { marketplace: id, products, key: spellings[0] ?? "", number: guess };
  }
}

const causeOf = (answer: KeyAnswer): string | undefined => (answer.status === "unclear" ? answer.because : undefined);
const isOutOfTheQuestion = (answer: KeyAnswer): boolean =>
  ["no-such-product", "no-keys"].includes(causeOf(answer) ?? "");

export async function askAbout(
  { db, vault, ask }: Services,
  shop: Shop,
  product: string,
  key: string,
  number?: number,
): Promise<KeyAnswer> {
  const row = { shop_id: shop.id, key_hash: keyHashOf(vault, shop.id, key) };
  const saved = await findRow(db, "key_secrets", { ...row, product });
  const memo = saved && vault.open(saved.sealed_secret);
  const answer = await ask(shop, product).checkKey?.(product, key, { memo, number });
  if (answer?.status === "yes" && answer.memo && answer.memo !== memo)
    await upsert(db, "key_secrets", row, { product, sealed_secret: vault.seal(answer.memo) });
  return answer ?? { status: "unclear", reason: "That product has no keys.", because: "no-such-product" };
}
