import type { Outcome } from "../base/outcome.ts";
import type { Actor } from "../customers/audit.ts";
import { recordLink } from "../customers/links.ts";
import { MARKETPLACES } from "../marketplaces/index.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { hasCredential } from "../shops/shop.ts";
import { inShop } from "../shops/transaction.ts";
import { findRows } from "../storage/rows.ts";
import { inspectMember } from "./inspection.ts";
import { applyLosses } from "./losses.ts";

/** Brings one member's records up to date. False if a marketplace gave no clear answer. */
export async function refreshMember(services: Services, shop: Shop, memberId: string): Promise<boolean> {
  const { losses, unanswered } = await inspectMember(services, shop, memberId);
  await applyLosses(services, shop, losses);
  return !unanswered;
}

/** `complete` is false when earlier purchases could not be read yet. That is tried again in the background. */
export async function linkAccount(
  services: Services,
  shop: Shop,
  memberId: string,
  account: string,
  actor?: Actor,
): Promise<Outcome<{ complete: boolean }>> {
  const conflict = await inShop(services, shop, (tx) => recordLink(tx, memberId, account, actor));
  return conflict ?? { status: "ok", complete: await refreshMember(services, shop, memberId) };
}

/** Reads the earlier purchases of members who linked during an outage, or before the shop had an API key. */
export async function completeLinks(services: Services, shop: Shop): Promise<void> {
  const readable = MARKETPLACES.filter(({ apiKey }) => hasCredential(shop, apiKey)).map(({ id }) => id);
  if (readable.length === 0) return;
  const links = await findRows(
    services.db,
    "links",
    { shop_id: shop.id, marketplace: readable, checked_at: null },
    { newestBy: "linked_at", limit: 25 },
  );
  let failures = 0;
  for (const link of links) if (failures < 3 && !(await refreshMember(services, shop, link.member_id))) failures++;
}
