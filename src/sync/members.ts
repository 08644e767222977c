import type { Outcome } from "../base/outcome.ts";
import type { Actor } from "../customers/audit.ts";
import { recordLink } from "../customers/links.ts";
import type { Unlisted } from "../customers/offers.ts";
import { rereadForNewProducts } from "../customers/purchases.ts";
import { notePurchasesRead } from "../customers/telling/gather.ts";
import { MARKETPLACES } from "../marketplaces/index.ts";
import type { Services } from "../services.ts";
import { productOf } from "../shops/products.ts";
import type { Shop } from "../shops/shop.ts";
import { hasCredential } from "../shops/shop.ts";
import { readState } from "../shops/state.ts";
import { inShop } from "../shops/transaction.ts";
import { findRows } from "../storage/rows.ts";
import { inspectMember } from "./inspection.ts";
import { applyLosses } from "./losses.ts";
import type { Loss } from "./suspicions.ts";

const LINKS_A_ROUND = 250;
const LINKS_AT_ONCE = 25;

export interface Refreshed {
  /** False if a marketplace gave no clear answer. */
  complete: boolean;
  unlisted: Unlisted[];
}

/** Brings one member's records up to date. */
export async function refreshMember(services: Services, shop: Shop, memberId: string): Promise<Refreshed> {
  const { losses, unanswered, unlisted } = await inspectMember(services, shop, memberId);
  await applyLosses(services, shop, losses);
  return { complete: !unanswered, unlisted };
}

/** `complete` is false when earlier purchases could not be read yet. That is tried again in the background. */
export async function linkAccount(
  services: Services,
  shop: Shop,
  memberId: string,
  account: string,
  actor?: Actor,
): Promise<Outcome<Refreshed>> {
  const conflict = await inShop(services, shop, (tx) => recordLink(tx, memberId, account, actor));
  if (conflict) return conflict;
  const refreshed = await refreshMember(services, shop, memberId);
  await notePurchasesRead(services.db, shop.id, memberId);
  return { status: "ok", ...refreshed };
}

/** Reads the purchases of members who linked during an outage, before the shop had an API key, or before it had a product. */
export async function completeLinks(services: Services, shop: Shop, limit = LINKS_A_ROUND): Promise<void> {
  const readable = MARKETPLACES.filter(({ apiKey }) => hasCredential(shop, apiKey)).map(({ id }) => id);
  if (readable.length === 0) return;
  if (await readState(services.db, shop.id, "unsold-products")) await inShop(services, shop, rereadForNewProducts);
  const unread = { shop_id: shop.id, marketplace: readable, checked_at: null };
  const links = await findRows(services.db, "links", unread, { newestBy: "linked_at", limit });
  const losses: Loss[] = [];
  let [asked, failures] = [0, 0];
  for (const link of links) {
    if (failures >= 3 || services.stopping.aborted) break;
    const inspection = await inspectMember(services, shop, link.member_id);
    losses.push(...inspection.losses);
    if (inspection.unanswered) failures++;
    else [asked, failures] = [asked + 1, 0];
  }
  await applyLosses(services, shop, losses, { asked });
}

/** For when staff have added a product or a rule. What takes longer is left to the chore. */
export async function readBuyersOfNewProducts(services: Services, { id }: Shop): Promise<void> {
  const shop = services.shops.get(id);
  const unsold = (await readState(services.db, id, "unsold-products")) ?? [];
  if (shop && unsold.some((product) => productOf(shop, product))) await completeLinks(services, shop, LINKS_AT_ONCE);
}
