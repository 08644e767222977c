import { openOffers } from "../../customers/offers.ts";
import { MARKETPLACES } from "../../marketplaces/index.ts";
import type { Product } from "../../marketplaces/products.ts";
import type { Services } from "../../services.ts";
import { productsIn } from "../../shops/products.ts";
import type { Shop } from "../../shops/shop.ts";
import { findingOf, productStatuses } from "../product-status.ts";
import { type Finding, warning } from "./finding.ts";

export async function examineProducts(services: Services, shop: Shop): Promise<Finding[]> {
  const statuses = await productStatuses(services, shop);
  return [...(await examineMissing(services, shop)), ...statuses.map((each) => findingOf(each, services.clock()))];
}

/** The seller's products that the shop lacks: those that buyers own, and those that a marketplace shows. */
async function examineMissing(services: Services, shop: Shop): Promise<Finding[]> {
  const found: Product[] = [];
  for (const { id } of MARKETPLACES) {
    const known = productsIn(shop, id);
    const listed =
      known.length > 0 ? await services.ask(shop, id).listProducts?.({ typed: {}, titles: [], known }) : undefined;
    if (listed?.status === "yes") found.push(...listed.found.map(({ product }) => product));
  }
  return (await openOffers(services, shop, found)).map(({ id, title }) =>
    warning(
      `${title} (${id}) is yours but not in this shop, so its buyers get no role for it.`,
      "Add it with /product add. To leave it out for good, remove it afterwards.",
    ),
  );
}
