import { count } from "../chat/replies.ts";
import { DAY } from "../clock.ts";
import { sellsOnPolymart } from "../customers/links.ts";
import { type IntakeRoute, type RefusalReason, refusalsSince } from "../intake/refusals.ts";
import { MARKETPLACES } from "../marketplaces/index.ts";
import { STORE_NAMES, STORES } from "../marketplaces/products.ts";
import type { Services } from "../services.ts";
import { webhookUrl } from "../shops/addresses.ts";
import { productsIn } from "../shops/products.ts";
import { testApiKey } from "../shops/secrets.ts";
import type { Shop } from "../shops/shop.ts";
import { readState } from "../shops/state.ts";
import { ago, type Finding, fault, fine, warning } from "./finding.ts";

export const ROUTE_NAMES: Record<IntakeRoute, string> = {
  polymart: "Polymart webhook",
  patchkit: "PatchKit webhook",
  placeholder: "placeholder call",
};

export const REFUSAL_WORDS: Record<RefusalReason, string> = {
  "bad-signature": "a bad signature or token",
  "unknown-shop": "an unknown shop",
  malformed: "a malformed body",
  "too-large": "a body over 1 MiB",
  stale: "a time more than 5 minutes off",
};

export async function examineApiKey(services: Services, shop: Shop): Promise<Finding[]> {
  const apiKey = shop.secrets.polymartApiKey;
  const enter =
    'Make a key with "list resources & buyers" in the account that owns your products, and enter it with /setup polymart.';
  if (!apiKey)
    return sellsOnPolymart(shop)
      ? [warning("There is no Polymart API key, so earlier purchases and missed refunds go unseen.", enter)]
      : [];
  const test = await testApiKey(services, shop, apiKey);
  if (test.status === "valid") return [fine("Polymart accepts the API key.")];
  if (test.status === "invalid") return [fault({ cause: `Polymart rejects the API key. ${test.reason}`, fix: enter })];
  if (test.status === "untested")
    return [
      warning("The Polymart API key could not be confirmed.", "Add a product with /product add, and check again."),
    ];
  return [
    warning(
      "Polymart is not answering, so the API key was not tested.",
      "Check again later. Nobody loses a role meanwhile.",
    ),
  ];
}

export async function examineWebhooks(services: Services, shop: Shop): Promise<Finding[]> {
  const { db, clock } = services;
  const findings: Finding[] = [];
  for (const store of STORES) {
    if (MARKETPLACES[store].secretsIn(shop.secrets).length === 0) continue;
    const last = await readState(db, shop.id, `last-${store}-webhook`);
    const fix = `Check that it is sent to ${webhookUrl(services, store, shop.id)} and press its test button.`;
    findings.push(
      last
        ? fine(`The last ${STORE_NAMES[store]} webhook came ${ago(last, clock())}.`)
        : warning(`No ${STORE_NAMES[store]} webhook has come yet.`, fix),
    );
  }
  if (findings.length === 0)
    findings.push(
      warning("No marketplace is connected, so every webhook is refused.", "Run /setup polymart or /setup patchkit."),
    );
  for (const refusal of await refusalsSince(db, shop.id, clock() - DAY)) {
    const what = count(refusal.count, ROUTE_NAMES[refusal.route]);
    findings.push(
      warning(
        `Refused ${what} for ${REFUSAL_WORDS[refusal.reason]}, most recently ${ago(refusal.lastAt, clock())}.`,
        refusal.detail,
      ),
    );
  }
  const locked = productsIn(shop, "patchkit").filter(({ id }) => !shop.secrets.appSecrets[id]);
  if (shop.keyVerification && shop.roleRules.length > 0 && locked[0]) {
    findings.push(
      warning(`Keys of ${locked[0].title} cannot be checked without its app secret.`, "Enter it with /product add."),
    );
  }
  return findings;
}
