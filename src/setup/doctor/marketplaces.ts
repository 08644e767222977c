import { DAY } from "../../base/clock.ts";
import { type RefusalReason, refusalsSince } from "../../intake/refusals.ts";
import { MARKETPLACES, marketplaceOf, marketplacesWith } from "../../marketplaces/index.ts";

import { count } from "../../messages/replies.ts";
import type { Services } from "../../services.ts";
import { callbackUrl } from "../../shops/addresses.ts";
import type { Shop } from "../../shops/shop.ts";
import { hasCredential, sellsOn } from "../../shops/shop.ts";
import { readState } from "../../shops/state.ts";

import { HOW_TO_CONNECT } from "../checklist.ts";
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
    const unknown = await readState(db, shop.id, `unknown-format:${id}`);
    if (unknown && clock() - unknown.at < 7 * DAY) findings.push(warning(unknown.problem.cause, unknown.problem.fix));
    const fix = services.config.PUBLIC_URL
      ? `Check that it is sent to ${callbackUrl(services, id, shop.id)} and press its test button.`
      : "Webhooks need a public address. Whoever runs the bot sets PUBLIC_URL to it.";
    findings.push(
      last
        ? fine(`The last ${name} webhook came ${ago(last, clock())}.`)
        : warning(`No ${name} webhook has come yet.`, fix),
    );
  }
  if (!MARKETPLACES.some((marketplace) => sellsOn(shop, marketplace)))
    findings.push(warning("No marketplace is connected.", HOW_TO_CONNECT));
  else if (findings.length === 0 && services.config.POLL_SECONDS === 0)
    findings.push(
      warning(
        "Polling is off and no webhook is set up, so nothing is announced.",
        "Add webhooks, or ask whoever runs the bot to remove the setting POLL_SECONDS=0.",
      ),
    );
  for (const refusal of await refusalsSince(db, shop.id, clock() - DAY)) {
    const what = count(refusal.count, routeName(refusal.route));
    findings.push(
      warning(
        `Shopbell refused ${what} for ${REFUSAL_WORDS[refusal.reason]}, most recently ${ago(refusal.lastAt, clock())}.`,
        refusal.detail,
      ),
    );
  }
  return findings;
}
