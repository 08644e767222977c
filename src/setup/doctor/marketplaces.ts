import { DAY } from "../../base/clock.ts";
import { type RefusalReason, refusalsSince } from "../../intake/refusals.ts";
import { marketplaceOf, marketplacesWith } from "../../marketplaces/index.ts";

import { count } from "../../messages/replies.ts";
import type { Services } from "../../services.ts";
import { callbackUrl } from "../../shops/addresses.ts";
import type { Shop } from "../../shops/shop.ts";
import { hasCredential } from "../../shops/shop.ts";
import { readState } from "../../shops/state.ts";
import { SETUP_COMMANDS } from "../checklist.ts";

import { ago, type Finding, fine, warning } from "./finding.ts";

export const REFUSAL_WORDS: Record<RefusalReason, string> = {
  "bad-signature": "a bad signature or token",
  "unknown-shop": "an unknown shop",
  malformed: "a malformed body",
  "too-large": "a body over 1 MiB",
  stale: "a time more than 5 minutes off",
};

export function routeName(route: string): string {
  return route === "placeholder" ? "placeholder call" : `${marketplaceOf(route).name} webhook`;
}

export async function examineWebhooks(services: Services, shop: Shop): Promise<Finding[]> {
  const { db, clock } = services;
  const findings: Finding[] = [];
  for (const { id, name, webhook } of marketplacesWith("webhook")) {
    if (!hasCredential(shop, webhook.secret)) continue;
    const last = await readState(db, shop.id, `last-${id}-webhook`);
    const fix = `Check that it is sent to ${callbackUrl(services, id, shop.id)} and press its test button.`;
    findings.push(
      last
        ? fine(`The last ${name} webhook came ${ago(last, clock())}.`)
        : warning(`No ${name} webhook has come yet.`, fix),
    );
  }
  if (findings.length === 0)
    findings.push(warning("No marketplace is connected, so every webhook is refused.", `Run ${SETUP_COMMANDS}.`));
  for (const refusal of await refusalsSince(db, shop.id, clock() - DAY)) {
    const what = count(refusal.count, routeName(refusal.route));
    findings.push(
      warning(
        `Refused ${what} for ${REFUSAL_WORDS[refusal.reason]}, most recently ${ago(refusal.lastAt, clock())}.`,
        refusal.detail,
      ),
    );
  }
  const locked = shop.products.filter(
    ({ id }) => marketplaceOf(id).keys?.needsAppSecret && !shop.secrets.appSecrets[id],
  );
  if (shop.keyVerification && shop.roleRules.length > 0 && locked[0]) {
    findings.push(
      warning(`Keys of ${locked[0].title} cannot be checked without its app secret.`, "Enter it with /product add."),
    );
  }
  return findings;
}
