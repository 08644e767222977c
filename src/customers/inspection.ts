import { DAY, HOUR, MINUTE } from "../clock.ts";
import { idInStore, productId, storeOf } from "../marketplaces/products.ts";
import type { Services } from "../services.ts";
import { productOf } from "../shops/products.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop, type ShopTransaction } from "../shops/transaction.ts";
import { audit } from "./audit.ts";
import { askAbout } from "./key-check.ts";
import { advancePurchase, endedAt, stands } from "./purchases.ts";
import { type Claim, claimsBy, type Link, linkOfMember, purchasesOf } from "./records.ts";
import { requestRoles } from "./role-jobs.ts";

/** Something that a marketplace says a member no longer owns. The caller decides whether to believe it. */
export interface Loss {
  memberId: string;
  product: string;
  /** PatchKit answers 404 to every key when the app secret is wrong, so that alone proves little. */
  weak: boolean;
  apply(tx: ShopTransaction): Promise<void>;
}

export interface Inspection {
  losses: Loss[];
  /** Products for which some key was just found valid. */
  proven: string[];
  /** Whether a marketplace failed to give a clear answer. Nothing is concluded from that. */
  unanswered: boolean;
  silences: Silences;
}

/** Unclear answers in a row, for accounts and for each product's keys. What stays silent is not asked again. */
export type Silences = Map<string, number>;

export const SILENCES_IN_AN_OUTAGE = 20;

/** Polymart caches replies, so for this long a webhook is believed over the API. */
const API_MAY_LAG = { afterPurchase: 2 * MINUTE, afterRefund: HOUR };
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
  const link = await linkOfMember(services.db, shop.id, memberId);
  if (link) await inspectAccount(services, shop, link, inspection);
  for (const claim of await claimsBy(services.db, shop.id, "member_id", memberId)) {
    const recentlyLapsed = claim.state === "invalid" && services.clock() < claim.checked_at + SECOND_CHANCE;
    if (claim.state === "valid" || recentlyLapsed) await inspectClaim(services, shop, claim, inspection);
  }
  return inspection;
}

/** Brings one member's records up to date. False if a marketplace gave no clear answer. */
export async function refreshMember(services: Services, shop: Shop, memberId: string): Promise<boolean> {
  const { losses, unanswered } = await inspectMember(services, shop, memberId);
  for (const loss of losses) if (!loss.weak) await inShop(services, shop, loss.apply);
  return !unanswered;
}

/** Undefined if there is no clear answer. One source's outage leaves the others alone. */
async function ask<Answer>(
  inspection: Inspection,
  source: string,
  question: () => Promise<Answer | undefined>,
): Promise<Answer | undefined> {
  const silences = inspection.silences.get(source) ?? 0;
  const answer = silences < SILENCES_IN_AN_OUTAGE ? await question() : undefined;
  inspection.silences.set(source, answer === undefined ? silences + 1 : 0);
  inspection.unanswered ||= answer === undefined;
  return answer;
}

async function inspectAccount(services: Services, shop: Shop, link: Link, inspection: Inspection): Promise<void> {
  const { polymart, clock } = services;
  const apiKey = shop.secrets.polymartApiKey;
  if (!apiKey) return;
  const { user_id: userId, member_id: memberId } = link;
  const askedAt = clock();
  const data = await ask(inspection, "accounts", async () => {
    const answer = await polymart.userData(apiKey, userId);
    return answer.status === "ok" ? answer : undefined;
  });
  if (!data) return;
  const owned = new Map(
    data.products.filter((entry) => entry.owned).map((entry) => [productId("polymart", entry.id), entry.purchasedAt]),
  );
  const purchases = await inShop(services, shop, async (tx) => {
    const known = await purchasesOf(tx.db, shop.id, userId);
    for (const [product, boughtAt] of owned) {
      const purchase = known.find((candidate) => candidate.product === product);
      const ended = purchase ? endedAt(purchase) : -1;
      // A won dispute or a manual re-add keeps the old purchase time, and brings no webhook.
      const reinstated =
        purchase && !stands(purchase) && askedAt > (purchase.refunded_at ?? 0) + API_MAY_LAG.afterRefund;
      const at = Math.min(boughtAt ?? 0, askedAt);
      await advancePurchase(tx, userId, product, "purchased_at", reinstated ? Math.max(at, ended + 1) : at);
      if (reinstated) await audit(tx, { action: "purchase-reinstated", memberId, userId, product });
      await tx.db
        .updateTable("purchases")
        .set((eb) => ({ confirmed_at: eb.ref("purchased_at") }))
        .where((eb) => eb.and({ shop_id: shop.id, user_id: userId, product }))
        .execute();
    }
    const row = { shop_id: shop.id, user_id: userId };
    await tx.db
      .updateTable("links")
      .set({ checked_at: askedAt, username: data.username ?? link.username })
      .where((eb) => eb.and(row))
      .execute();
    return known;
  });

  for (const { product, ...times } of purchases) {
    // Once the API has shown a purchase, its absence is not lag.
    const lapsedAt = Math.max(askedAt - API_MAY_LAG.afterPurchase, times.confirmed_at ?? 0);
    if (owned.has(product) || !productOf(shop, product)) continue;
    if (!stands(times) || (times.purchased_at ?? 0) > lapsedAt) continue;
    // Absence from a list is no verdict, so the one product is asked about outright.
    const answer = await polymart.ownership(apiKey, idInStore(product), userId);
    if (answer.status !== "ok") inspection.unanswered = true;
    if (answer.status !== "ok" || answer.owned) continue;
    inspection.losses.push({
      memberId,
      product,
      weak: false,
      async apply(tx) {
        const before = await advancePurchase(tx, userId, product, "lapsed_at", lapsedAt);
        if (before && stands(before) && !stands({ ...before, lapsed_at: lapsedAt })) {
          await audit(tx, { action: "purchase-lapsed", memberId, userId, product });
        }
      },
    });
  }
}

async function inspectClaim(services: Services, shop: Shop, claim: Claim, inspection: Inspection): Promise<void> {
  const { product, member_id: memberId } = claim;
  if (!productOf(shop, product)) return;
  const verdict = await ask(inspection, product, async () => {
    const answer = await askAbout(services, shop, product, services.vault.open(claim.sealed_key));
    return answer === "valid" || answer === "invalid" || answer === "blocked" ? answer : undefined;
  });
  const becomes =
    (state: "valid" | "invalid") =>
    async (tx: ShopTransaction): Promise<void> => {
      // Matching `checked_at` leaves alone a key that was entered again since.
      const row = { shop_id: shop.id, key_hash: claim.key_hash, checked_at: claim.checked_at, state: claim.state };
      const changed = await tx.db
        .updateTable("claims")
        .set({ state, checked_at: tx.now })
        .where((eb) => eb.and(row))
        .returning("member_id")
        .executeTakeFirst();
      if (!changed) return;
      await audit(tx, {
        action: state === "valid" ? "key-confirmed" : "key-lapsed",
        memberId: changed.member_id,
        product,
        detail: claim.key_hint,
      });
      await requestRoles(tx, [changed.member_id]);
    };
  if (verdict === "valid") {
    inspection.proven.push(product);
    if (claim.state === "invalid") await inShop(services, shop, becomes("valid"));
  } else if (verdict && claim.state === "valid") {
    const weak = verdict === "invalid" && storeOf(product) === "patchkit";
    inspection.losses.push({ memberId, product, weak, apply: becomes("invalid") });
  }
}
