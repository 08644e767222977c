import { DAY } from "../base/clock.ts";
import { askAbout } from "../customers/keys/check.ts";
import { type Claim, claimsBy, settleClaim } from "../customers/keys/claims.ts";
import { offerProduct } from "../customers/offers.ts";
import { recordOwned } from "../customers/purchases.ts";
import { type Link, linksOfMember, type Purchase } from "../customers/records.ts";
import { askIfReversed } from "../customers/reversals.ts";
import { marketplaceOf } from "../marketplaces/index.ts";
import type { Services } from "../services.ts";
import { productOf } from "../shops/products.ts";
import { hasCredential, type Shop } from "../shops/shop.ts";
import { inBulk, inShop } from "../shops/transaction.ts";
import { clearly, type Inspection, noteSilence, type Silences } from "./answers.ts";
import { inspectConnection } from "./connections.ts";
import { askOwned } from "./owned.ts";
import { acquit, lossOfKey, lossOfPurchase } from "./suspicions.ts";

/** Whether lists that were just read say all there is to know of a linked account. */
export type Listed = (link: Link) => Promise<boolean>;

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
  for (const known of links) {
    if (!hasCredential(shop, marketplaceOf(known.account).apiKey)) continue;
    const link = known.proof === "discord" ? await inspectConnection(services, shop, known, inspection) : known;
    if (link && !(await listed?.(link))) await inspectAccount(services, shop, link, inspection);
  }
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

async function inspectAccount(services: Services, shop: Shop, link: Link, inspection: Inspection): Promise<void> {
  const { account } = link;

  const askedAt = services.clock();
  const data = await clearly(inspection, link.marketplace, () => askOwned(services, shop, account));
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
