import { marketplaceOf } from "../marketplaces/index.ts";
import { ownId } from "../marketplaces/products.ts";
import { COLORS, type RichText } from "../messages/card.ts";
import { STEPS } from "../messages/replies.ts";
import { rich } from "../messages/text/rich.ts";
import { tellStaff } from "../outbox/enqueue.ts";
import type { Services } from "../services.ts";
import { productOf } from "../shops/products.ts";
import type { Shop } from "../shops/shop.ts";
import { readState, writeState } from "../shops/state.ts";
import { inShop, type ShopTransaction } from "../shops/transaction.ts";
import { stands } from "./purchases.ts";
import { linksOfMember, purchasesOf } from "./records.ts";

/** Offers staff each product that the member owns and the shop lacks, once. Returns what to tell the member. */
export async function offerProductsOf(services: Services, shop: Shop, memberId: string): Promise<RichText[]> {
  const lines: RichText[] = [];
  for (const { account } of await linksOfMember(services.db, shop.id, memberId)) {
    for (const purchase of await purchasesOf(services.db, shop.id, account)) {
      if (!stands(purchase) || productOf(shop, purchase.product)) continue;
      const { title, removed } = await offer(services, shop, purchase.product);
      const outlook = removed
        ? "which earns no role in this server."
        : "which this shop has not added yet. Staff have been told, and any role for it follows by itself once they add it.";
      lines.push(rich`You own **${title}**, ${outlook}`);
    }
  }
  return lines;
}

async function offer(services: Services, shop: Shop, id: string): Promise<{ title: string; removed?: boolean }> {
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
export async function noteRemoved({ db, shop }: ShopTransaction, id: string, title?: string): Promise<void> {
  const unlisted = await readState(db, shop.id, "unlisted-products");
  const entry = { title: title ?? unlisted?.[id]?.title ?? id, removed: true };
  await writeState(db, shop.id, "unlisted-products", { ...unlisted, [id]: entry });
}
