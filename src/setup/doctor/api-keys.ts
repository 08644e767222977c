import type { Marketplace } from "../../marketplaces/marketplace.ts";
import type { Services } from "../../services.ts";

import { hasCredential, type Shop, sellsOn } from "../../shops/shop.ts";
import { nameOfKey, refusedKeyProblem, reviewApiKeys } from "../../sync/api-keys.ts";
import { type Finding, fault, fine, warning } from "./finding.ts";

const LATER = "Check again later. Nobody loses a role because of this.";

export async function examineApiKey(services: Services, shop: Shop, marketplace: Marketplace): Promise<Finding[]> {
  const { id, name, apiKey } = marketplace;
  if (!apiKey || !sellsOn(shop, marketplace)) return [];
  const enter = `Make a key with "${apiKey.permission}" in the account or team that owns the product, and enter it with /setup ${id}.`;
  if (!hasCredential(shop, apiKey))
    return [
      warning(`There is no ${name} API key, so Shopbell sees only the sales and refunds that a webhook brings.`, enter),
    ];

  const tests = await reviewApiKeys(services, shop, marketplace);
  return tests.map((test, index): Finding => {
    const key = nameOfKey(shop, marketplace, index);
    if (test.status === "yes") return fine(`${name} accepts ${key}.`);
    if (test.status === "unauthorized") return fault(refusedKeyProblem(shop, marketplace, index, test.reason));
    if (test.status === "unclear") return warning(`${name} is not answering, so ${key} was not tested.`, LATER);
    return warning(
      `${name} did not confirm that ${key} works for any of your products.`,
      "Add a product of that key's account with /product add, and check again.",
    );
  });
}
