import { marketplaceOf } from "../marketplaces/index.ts";
import { ownId, type Product } from "../marketplaces/products.ts";
import { COLORS, type RichText } from "../messages/card.ts";
import { STEPS } from "../messages/replies.ts";
import { rich } from "../messages/text/rich.ts";
import { tellStaff } from "../outbox/enqueue.ts";
import type { Services } from "../services.ts";
import { productOf } from "../shops/products.ts";
import type { Shop } from "../shops/shop.ts";
import { readState, writeState } from "../shops/state.ts";
import { inShop, type ShopTransaction } from "../shops/transaction.ts";
import { noteUnsold } from "./purchases.ts";

/** A product of the seller's that the shop lacks. A `removed` one is left out on purpose. */
export interface Unlisted {
  title: string;
  removed?: boolean;
}

export function describeUnlisted({ title, removed }: Unlisted): RichText {
  if (removed) return rich`You own **${title}**, which earns no role in this server.`;
  return rich`You own **${title}**, which this shop has not added yet. Staff have been told, and you will get any role for it when they add it.`;
}

/** What staff were offered, or is among `others`, and was neither added nor left out. */
export async function openOffers({ db }: Services, shop: Shop, others: Product[] = []): Promise<Product[]> {
  const all = {
    ...Object.fromEntries(others.map((each) => [each.id, each])),
    ...(await readState(db, shop.id, "unlisted-products")),
  };
  return Object.entries<Unlisted>(all).flatMap(([id, { title, removed }]) =>
    removed || productOf(shop, id) ? [] : { id, title },
  );
}

/** Offers staff a product that a linked buyer owns, once. */
export async function offerProduct(services: Services, shop: Shop, id: string): Promise<Unlisted> {
  const earlier = (await readState(services.db, shop.id, "unlisted-products"))?.[id];
  if (earlier) return earlier;
  const found = await services.ask(shop, id).findProduct({ id: ownId(id) });
  const title = found.status === "ok" ? found.product.title.slice(0, 200) : id;
  await inShop(services, shop, async (tx) => {
    const unlisted = (await readState(tx.db, shop.id, "unlisted-products")) ?? {};
    if (unlisted[id]) return;
    await writeState(tx.db, shop.id, "unlisted-products", { ...unlisted, [id]: { title } });
    await tellStaff(tx, {
      title: "A buyer owns a product that is not in this shop",
      color: COLORS.info,
      body: rich`**${title}** is sold by you on ${marketplaceOf(id).name}. Until you add it, it earns no role and its releases are not announced.`,
      buttons: [
        { label: "Add this product", step: `${STEPS.addProduct}:${id}`, style: "primary" },
        { label: "Leave it out", step: `${STEPS.leaveProduct}:${id}` },
      ],
    });
  });
  return { title };
}

/** Keeps a product that the seller took out from being found or offered again. */
export async function noteRemoved(tx: ShopTransaction, id: string, title?: string): Promise<void> {
  const { db, shop } = tx;
  await noteUnsold(tx, id);
  const unlisted = await readState(db, shop.id, "unlisted-products");
  const entry = { title: title ?? unlisted?.[id]?.title ?? id, removed: true };
  await writeState(db, shop.id, "unlisted-products", { ...unlisted, [id]: entry });
}
