import { type Outcome, refused } from "../base/outcome.ts";
import { marketplaceOf } from "../marketplaces/index.ts";
import { ownId } from "../marketplaces/products.ts";
import { oneLine } from "../messages/text/characters.ts";
import { webUrl } from "../messages/text/urls.ts";
import type { Services } from "../services.ts";
import { productOf, saveProduct } from "../shops/products.ts";
import type { Shop } from "../shops/shop.ts";

const MOST_TITLE = 200;

/** Gives a product the seller's own name and picture. An empty one follows the marketplace again. */
export async function chooseLooks(
  services: Services,
  shop: Shop,
  id: string,
  typed: { title: string; picture: string },
): Promise<Outcome> {
  const title = oneLine(typed.title).trim();
  const picture = webUrl(typed.picture);
  if (title.length > MOST_TITLE) return refused(`A name can have ${MOST_TITLE} characters. Shorten it.`);
  if (typed.picture.trim() && !picture)
    return refused("That is not a picture's address. Paste a whole one, such as https://example.org/icon.png.");
  const before = productOf(shop, id);
  const letGo = (before?.ownTitle && !title) || (before?.ownPicture && !picture);
  // Where an ID does not find a product, its next release brings the name back.
  const canAsk = letGo && !marketplaceOf(id).products.form;
  const found = canAsk ? await services.ask(shop, id).findProduct({ id: ownId(id) }) : undefined;
  return services.shops.edit(shop.id, (settings): Outcome => {
    const product = productOf(settings, id);
    if (!product) return refused("That product has been removed.");
    if (title) product.title = title;
    if (picture || product.ownPicture) product.imageUrl = picture;
    product.ownTitle = title ? true : undefined;
    product.ownPicture = picture ? true : undefined;
    if (found?.status === "ok") saveProduct(settings, found.product);
    return { status: "ok" };
  });
}
