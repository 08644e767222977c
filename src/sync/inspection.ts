import { DAY } from "../base/clock.ts";
import { askAbout } from "../customers/keys/check.ts";
import { type Claim, claimsBy, settleClaim } from "../customers/keys/claims.ts";
import { API_MAY_LAG, lapsePurchase, recordOwned, stands } from "../customers/purchases.ts";
import type { Link } from "../customers/records.ts";
import { linksOfMember } from "../customers/records.ts";
import type { Answer } from "../marketplaces/client.ts";
import { marketplaceOf } from "../marketplaces/index.ts";
import type { Services } from "../services.ts";
import { productOf } from "../shops/products.ts";
import type { Shop } from "../shops/shop.ts";
import { hasCredential } from "../shops/shop.ts";
import { inShop } from "../shops/transaction.ts";
import type { Loss } from "./losses.ts";
import { lossOfKey } from "./losses.ts";

export interface Inspection {
  losses: Loss[];
  /** Products for which some key was just found valid. */
  proven: string[];
  /** Whether a marketplace failed to give a clear answer. Nothing is concluded from that. */
  unanswered: boolean;
  silences: Silences;
}

/** Unclear answers in a row, for each marketplace's accounts and for each product's keys. What stays silent is not asked again. */
export type Silences = Map<string, number>;

export const SILENCES_IN_AN_OUTAGE = 20;

/** A key that lapsed is asked about for a while yet, in case the marketplace was wrong. */
const SECOND_CHANCE = 7 * DAY;

/** Asks the marketplaces what a member owns. Gains are recorded at once, and losses are only reported. */
export async function inspectMember(
  services: Services,
  shop: Shop,
  memberId: string,
  silences: Silences = new Map(),
): Promise<Inspection> {
  const inspection: Inspection = { losses: [], proven: [], unanswered: false, silences };
  for (const link of await linksOfMember(services.db, shop.id, memberId))
    await inspectAccount(services, shop, link, inspection);
  for (const claim of await claimsBy(services.db, shop.id, "member_id", memberId)) {
    const recentlyLapsed = claim.state === "invalid" && services.clock() < claim.checked_at + SECOND_CHANCE;
    if (claim.state === "valid" || recentlyLapsed) await inspectClaim(services, shop, claim, inspection);
  }
  return inspection;
}

/** Undefined if there is no clear answer. One source's outage leaves the others alone. */
async function clearly<Given extends Answer>(
  inspection: Inspection,
  source: string,
  question: () => Promise<Given> | undefined,
): Promise<Extract<Given, { status: "yes" | "no" }> | undefined> {
  const silences = inspection.silences.get(source) ?? 0;
  const answer = silences < SILENCES_IN_AN_OUTAGE ? await question() : undefined;
  const clear = answer?.status === "yes" || answer?.status === "no";
  inspection.silences.set(source, clear ? 0 : silences + 1);
  inspection.unanswered ||= !clear;
  return clear ? (answer as never) : undefined;
}

async function inspectAccount(services: Services, shop: Shop, link: Link, inspection: Inspection): Promise<void> {
  const { account, member_id: memberId } = link;
  if (!hasCredential(shop, marketplaceOf(account).apiKey)) return;
  const client = services.ask(shop, account);
  const askedAt = services.clock();
  const data = await clearly(inspection, link.marketplace, () => client.purchasesOf?.(account));
  if (data?.status !== "yes") return;
  const purchases = await inShop(services, shop, (tx) => recordOwned(tx, link, { ...data, askedAt }));

  for (const { product, ...times } of purchases) {
    // Once the API has shown a purchase, its absence is not lag.
    const lapsedAt = Math.max(askedAt - API_MAY_LAG.afterPurchase, times.confirmed_at ?? 0);
    if (data.owned.has(product) || !productOf(shop, product)) continue;
    if (!stands(times) || (times.purchased_at ?? 0) > lapsedAt) continue;
    // Absence from a list is no verdict, so the one product is asked about outright.
    const status = (await client.owns?.(account, product))?.status;
    if (status === "no")
      inspection.losses.push({ memberId, product, apply: (tx) => lapsePurchase(tx, link, product, lapsedAt) });
    else if (status !== "yes") inspection.unanswered = true;
  }
}

async function inspectClaim(services: Services, shop: Shop, claim: Claim, inspection: Inspection): Promise<void> {
  const { product } = claim;
  if (!productOf(shop, product)) return;
  const key = services.vault.open(claim.sealed_key);
  const answer = await clearly(inspection, product, () => askAbout(services, shop, product, key));
  if (answer?.status === "yes") {
    inspection.proven.push(product);
    if (claim.state === "invalid") await inShop(services, shop, (tx) => settleClaim(tx, claim, "valid"));
  } else if (answer && claim.state === "valid") inspection.losses.push(lossOfKey(claim, answer.weak));
}
