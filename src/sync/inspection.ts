import { DAY, HOUR } from "../base/clock.ts";
import { askAbout } from "../customers/keys/check.ts";
import { type Claim, claimsBy, settleClaim } from "../customers/keys/claims.ts";
import { offerProduct, type Unlisted } from "../customers/offers.ts";
import { recordOwned } from "../customers/purchases.ts";
import { type Link, linksOfMember, type Purchase } from "../customers/records.ts";
import { askIfReversed } from "../customers/reversals.ts";
import type { Answer } from "../marketplaces/client.ts";
import { marketplaceOf } from "../marketplaces/index.ts";
import type { Services } from "../services.ts";
import { productOf } from "../shops/products.ts";
import { hasCredential, type Shop } from "../shops/shop.ts";
import { inBulk, inShop } from "../shops/transaction.ts";
import { acquit, type Loss, lossOfKey, lossOfPurchase } from "./suspicions.ts";

/** Whether lists that were just read say all there is to know of a linked account. */
export type Listed = (link: Link) => Promise<boolean>;

export interface Inspection {
  losses: Loss[];
  /** Products for which some key was just found valid. */
  proven: string[];
  /** What the member owns of the seller's that the shop does not sell. */
  unlisted: Unlisted[];
  /** Whether a marketplace failed to give a clear answer. Nothing is concluded from that. */
  unanswered: boolean;
  /** Set if a question was put off, by a rate limit or an outage: when it is worth asking again. */
  againInMs?: number;
  silences: Silences;
}

/** Unclear answers in a row, for each marketplace's accounts and for each product's keys. What stays silent is not asked again. */
export type Silences = Map<string, number>;

export const SILENCES_IN_AN_OUTAGE = 20;
const AFTER_OUTAGE = HOUR;

/** A key that lapsed is asked about for as long as a bank may take to reverse a chargeback. */
const SECOND_CHANCE = 180 * DAY;

export function newInspection(silences: Silences = new Map()): Inspection {
  return { losses: [], proven: [], unlisted: [], unanswered: false, silences };
}

/** Asks the marketplaces what a member owns. Gains are recorded at once, and losses are only reported. */
export async function inspectMember(
  services: Services,
  shop: Shop,
  memberId: string,
  silences?: Silences,
  listed?: Listed,
): Promise<Inspection> {
  const inspection = newInspection(silences);
  const links = await linksOfMember(services.db, shop.id, memberId);
  for (const link of links) if (!(await listed?.(link))) await inspectAccount(services, shop, link, inspection);
  for (const claim of await claimsBy(services.db, shop.id, "member_id", memberId)) {
    const recentlyLapsed = claim.state === "invalid" && services.clock() < claim.checked_at + SECOND_CHANCE;
    if ((claim.state !== "valid" && !recentlyLapsed) || !productOf(shop, claim.product)) continue;
    await inspectClaim(services, shop, claim, inspection);
    if (links.some(({ account }) => account === claim.account)) continue;
    const reversal = await askIfReversed(services, shop, claim.account, claim.product);
    if (reversal?.status === "unclear") noteSilence(inspection, reversal);
  }
  return inspection;
}

function noteSilence(inspection: Inspection, answer?: Answer): void {
  inspection.unanswered = true;
  if (answer?.status === "unclear" && answer.afterMs !== undefined)
    inspection.againInMs = Math.min(inspection.againInMs ?? answer.afterMs, answer.afterMs);
}

/** Undefined if there is no clear answer. One source's outage leaves the others alone. */
async function clearly<Given extends Answer>(
  inspection: Inspection,
  source: string,
  question: () => Promise<Given> | undefined,
): Promise<Extract<Given, { status: "yes" | "no" }> | undefined> {
  const silences = inspection.silences.get(source) ?? 0;
  if (silences >= SILENCES_IN_AN_OUTAGE) {
    inspection.unanswered = true;
    inspection.againInMs ??= AFTER_OUTAGE;
    return undefined;
  }
  const answer = await question();
  const clear = answer?.status === "yes" || answer?.status === "no";
  // A pause of a stated length is no outage, and the queue sees to it.
  if (!(answer?.status === "unclear" && answer.afterMs)) inspection.silences.set(source, clear ? 0 : silences + 1);
  if (!clear) noteSilence(inspection, answer);
  return clear ? (answer as never) : undefined;
}

async function inspectAccount(services: Services, shop: Shop, link: Link, inspection: Inspection): Promise<void> {
  const { account } = link;
  if (!hasCredential(shop, marketplaceOf(account).apiKey)) return;
  const askedAt = services.clock();
  const data = await clearly(inspection, link.marketplace, () => services.ask(shop, account).purchasesOf?.(account));
  if (data?.status !== "yes") return;
  if (data.partial) inspection.unanswered = true;
  const purchases = await inShop(services, shop, async (tx) => {
    await acquit(tx.db, shop, account, [...data.owned.keys()]);
    return recordOwned(inBulk(tx, "background" in shop), link, { ...data, askedAt });
  });
  for (const product of data.owned.keys())
    if (!productOf(shop, product)) inspection.unlisted.push(await offerProduct(services, shop, product));
  // Absence from a list is no verdict, so each such product is asked about outright.
  for (const purchase of purchases)
    if (!data.owned.has(purchase.product)) await inspectPurchase(services, shop, purchase, inspection);
}

/** Asks whether one purchase that stands in the records still does. */
export async function inspectPurchase(
  services: Services,
  shop: Shop,
  purchase: Purchase,
  inspection: Inspection,
): Promise<void> {
  const { account, product } = purchase;
  const loss = lossOfPurchase(purchase, services.clock());
  if (!loss) return;
  const answer = await services.ask(shop, account).owns?.(account, product);
  if (answer?.status === "no") inspection.losses.push(loss);
  else if (answer?.status === "yes") await acquit(services.db, shop, account, [product]);
  else if (productOf(shop, product)) noteSilence(inspection, answer);
}

async function inspectClaim(services: Services, shop: Shop, claim: Claim, inspection: Inspection): Promise<void> {
  const { product } = claim;
  const key = services.vault.open(claim.sealed_key);
  const answer = await clearly(inspection, product, () => askAbout(services, shop, product, key));
  if (answer?.status === "yes") {
    inspection.proven.push(product);
    await acquit(services.db, shop, claim.key_hash, [product]);
    if (claim.state === "invalid")
      await inShop(services, shop, (tx) => settleClaim(inBulk(tx, "background" in shop), claim, "valid"));
  } else if (answer && claim.state === "valid") inspection.losses.push(lossOfKey(claim, answer));
}
