import { openOffers } from "../../customers/offers.ts";
import { MARKETPLACES } from "../../marketplaces/index.ts";
import type { Product } from "../../marketplaces/products.ts";
import type { Services } from "../../services.ts";
import { productsIn } from "../../shops/products.ts";
import { hasCredential, type Shop, sellsOn } from "../../shops/shop.ts";
import { readState } from "../../shops/state.ts";
import { findRow } from "../../storage/rows.ts";
import { findingOf, productStatuses } from "../product-status.ts";
import { type Finding, warning } from "./finding.ts";

export async function examineProducts(services: Services, shop: Shop): Promise<Finding[]> {
  const statuses = await productStatuses(services, shop);
  return [
    ...(await examineGaps(services, shop)),
    ...(await examineMissing(services, shop)),
    ...statuses.map((each) => findingOf(each, services.clock())),
  ];
}

/** What no product's own line can show. Webhooks bring their products, and a shop may only want announcements. */
async function examineGaps({ db }: Services, shop: Shop): Promise<Finding[]> {
  if (shop.products.length === 0) {
    const used = MARKETPLACES.filter((each) => sellsOn(shop, each));
    const waits = used.length === 0 || used.some(({ webhook }) => webhook && hasCredential(shop, webhook.secret));
    return waits
      ? []
      : [
          warning(
            "This shop has no product yet, so Shopbell has no releases or sales to look for.",
            "Run /setup start, or use /product add.",
          ),
        ];
  }
  if (shop.roleRules.length > 0) return [];
  const invited = (await readState(db, shop.id, "panel-channel")) ?? (await findRow(db, "links", { shop_id: shop.id }));
  const fix = "Choose a role with /role add, or run /setup start.";
  return invited ? [warning("Buyers can prove what they bought, but no purchase earns a role yet.", fix)] : [];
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
      "Add it with /product add. If you do not want it here, add it and then remove it, which ends this warning.",
    ),
  );
}
