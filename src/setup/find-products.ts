import { type Outcome, refused } from "../base/outcome.ts";
import { unwrap } from "../base/text.ts";
import { MOST_AT_ONCE } from "../marketplaces/discovery.ts";
import type { Marketplace } from "../marketplaces/marketplace.ts";
import type { Product } from "../marketplaces/products.ts";
import type { Values } from "../messages/interaction.ts";
import type { Services } from "../services.ts";
import { differOnlyBySystem } from "../shops/games.ts";
import { productsIn } from "../shops/products.ts";
import type { Shop } from "../shops/shop.ts";
import { readState } from "../shops/state.ts";
import { saveProducts } from "./products.ts";

const isNumber = (word: string): boolean => /^(\w+:)?\d+$/.test(word);

/** Links may stand anywhere in pasted text. A line of numbers is IDs, and any other line is a title. */
export function namesIn(pasted: string, { products }: Marketplace): { ids: string[]; titles: string[] } {
  const ids = new Set<string>();
  const titles = new Set<string>();
  for (const line of pasted.split(/[\r\n]+/).map(unwrap)) {
    const words = line
      .split(/[\s,;()[\]]+|(?=https?:\/\/)/)
      .map(unwrap)
      .filter((word) => /[\p{L}\p{N}]/u.test(word));
    const isLink = (word: string): boolean => /^https?:/i.test(word) || Boolean(products.idInUrl?.(word));
    const links = words.filter(isLink);
    // The numbers of a numbered list are no IDs.
    const others = words.filter((word) => !isLink(word));
    const numbers = others.every(isNumber) && !/^\d+\)/.test(line) ? others : [];
    for (const word of [...links, ...numbers]) ids.add(products.idInUrl?.(word) ?? word);
    if (words.length > 0 && links.length + numbers.length === 0) titles.add(line.slice(0, 200));
  }
  return { ids: [...ids], titles: [...titles] };
}

export interface Gathered {
  added: Product[];
  /** Whether the marketplace answered when it was asked for the seller's products. */
  listed: boolean;
  /** What the seller should know of, such as a link that led nowhere. */
  notes: string[];
}

/**
 * Adds what is pasted in `typed.products`, and with `search` whatever else the marketplace confirms as the seller's.
 * A product that the seller has removed comes back only when it is named.
 */
export async function gatherProducts(
  services: Services,
  shop: Shop,
  marketplace: Marketplace,
  typed: Values,
  { search = true, progress = (_done: number, _all: number): void => {} } = {},
): Promise<Outcome<Gathered>> {
  const { ids, titles } = namesIn(typed.products ?? "", marketplace);
  if (ids.length + titles.length > MOST_AT_ONCE)
    return refused(`That is over ${MOST_AT_ONCE} products, so none was added. Paste up to ${MOST_AT_ONCE} at a time.`);
  const client = services.ask(shop, marketplace.id);
  const notes: string[] = [];
  const pasted: Product[] = [];
  for (const [index, id] of ids.entries()) {
    if (index > 0) progress(index, ids.length);
    const found = await client.findProduct({ id });
    if (found.status === "ok") pasted.push(found.product);
    const note = found.status === "ok" ? found.caveat : found.reason;
    if (note) notes.push(`${found.status === "ok" ? found.product.title : id.slice(0, 100)}: ${note}`);
  }

  const known = [...productsIn(shop, marketplace.id), ...pasted];
  const listed = search ? await client.listProducts?.({ typed, titles, known }) : undefined;
  if (listed?.status === "yes") notes.push(...listed.notes);
  else if (listed && "reason" in listed) notes.push(listed.reason);
  else if (titles.length > 0) notes.push(`These are neither links nor IDs: ${titles.join(", ")}.`);
  const unlisted = (await readState(services.db, shop.id, "unlisted-products")) ?? {};
  const removed = Object.entries(unlisted).flatMap(([id, { title, removed }]) => (removed ? { id, title } : []));
  const found = (listed?.status === "yes" ? listed.found : []).filter(
    ({ product, named }) => named || !removed.some((old) => old.id === product.id || differOnlyBySystem(old, product)),
  );

  const wanted = [...pasted.map((product) => ({ product })), ...found];
  const saved = await saveProducts(services, shop, wanted);
  notes.push(...saved.notes);
  if (saved.full) notes.push(saved.full.reason);
  const added = saved.products.filter(({ id }) => !shop.products.some((old) => old.id === id));
  return { status: "ok", added, listed: listed?.status === "yes", notes };
}
