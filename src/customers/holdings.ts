import { DAY } from "../base/clock.ts";
import { withTwins } from "../shops/joins.ts";
import { ANY_PRODUCT, productOf } from "../shops/products.ts";
import type { Settings } from "../shops/settings.ts";
import type { Shop } from "../shops/shop.ts";
import type { Ledger, SuspicionsTable } from "../storage/tables.ts";
import { barredProducts, barsOn } from "./bars.ts";
import { type Facts, factsOf } from "./facts.ts";
import type { Claim } from "./keys/claims.ts";
import { formerAccountsOf } from "./link-history.ts";
import { endedAt, stands } from "./purchases.ts";
import { type Link, memberSubject } from "./records.ts";

export const PROVISIONAL_LASTS = DAY;

export type Standing = "owned" | "provisional" | "refunded" | "revoked" | "invalid" | "someone-elses" | "unlinked";

/** One reason for which a member has, or once had, a product. */
export interface Holding {
  product: string;
  source: "purchase" | "key" | "grant";
  standing: Standing;
  /** When it was bought, entered or granted, if that is known. */
  at?: number;
  /** When a purchase ended. */
  endedAt?: number;
  keyHint?: string;
  keyHash?: string;
  /** When a temporary license runs out. */
  until?: number;
  /** The account that bought it, if known. */
  account?: string;
  /** What staff wrote when they granted or revoked it. Not for the buyer's eyes. */
  reason?: string;
  /** What the marketplace no longer vouches for, while the brake holds. Only `withHeldLosses` sets it. */
  heldLoss?: SuspicionsTable["kind"];
}

export interface Customer {
  links: Link[];
  holdings: Holding[];
}

export function counts({ standing }: Holding): boolean {
  return standing === "owned" || standing === "provisional";
}

/** What counts now, and what would count again if the member linked its account. */
export function isRevocable(holding: Holding): boolean {
  return counts(holding) || holding.standing === "unlinked";
}

/** The one rule for roles. */
export function rolesOwed(holdings: Holding[], settings: Pick<Settings, "roleRules" | "joined">): Set<string> {
  const owned = new Set(holdings.filter(counts).flatMap(({ product }) => withTwins(settings, product)));
  const earned = settings.roleRules.filter(({ product }) =>
    product === ANY_PRODUCT ? owned.size > 0 : owned.has(product),
  );
  return new Set(earned.map((rule) => rule.roleId));
}

export async function customerOf(db: Ledger, shop: Shop, memberId: string, now: number): Promise<Customer> {
  return customerIn(await factsOf(db, shop.id, [memberId]), shop, memberId, now);
}

/** The purchases of accounts that a member has unlinked. None counts, and only the member's own bars show on them. */
export async function formerHoldings(db: Ledger, shop: Shop, memberId: string): Promise<Holding[]> {
  const accounts = (await formerAccountsOf(db, shop.id, memberId)).map(({ account }) => account);
  if (accounts.length === 0) return [];
  const facts = await factsOf(db, shop.id, [], accounts);
  const barred = barredProducts(shop, await barsOn(db, shop.id, memberId));
  return accounts
    .flatMap((account) => purchasesIn(facts, shop, account))
    .flatMap((holding): Holding | [] => {
      const reason = barred.get(holding.product);
      if (holding.standing === "refunded") return reason === undefined ? [] : { ...holding, reason };
      return { ...holding, reason, standing: reason === undefined ? "unlinked" : "revoked" };
    });
}

export async function keyStanding(db: Ledger, shop: Shop, claim: Claim, now: number): Promise<KeyStanding> {
  const { member_id: memberId, account } = claim;
  const facts = await factsOf(db, shop.id, memberId ? [memberId] : [], account ? [account] : []);
  return keyStandingIn(facts, shop, claim, now);
}

/** Only the shop's own products count, so nothing bought from another seller can earn a role. */
export function customerIn(facts: Facts, shop: Shop, memberId: string, now: number): Customer {
  const links = facts.linksOf(memberId);
  const holdings = links.flatMap(({ account }) => purchasesIn(facts, shop, account, memberId));
  for (const claim of facts.claimsOf(memberId)) {
    const { product, key_hint: keyHint, key_hash: keyHash, claimed_at: at } = claim;
    const account = claim.account ?? undefined;
    holdings.push({ product, source: "key", keyHint, keyHash, account, at, ...keyStandingIn(facts, shop, claim, now) });
  }
  for (const { product, reason, granted_at: at } of facts.grantsOf(memberId))
    holdings.push({ product, source: "grant", standing: "owned", reason, at });
  return { links, holdings: soldBy(shop, holdings) };
}

export function purchasesIn(facts: Facts, shop: Shop, account: string, memberId?: string): Holding[] {
  const revoked = revocations(facts, shop, memberId, account);
  const holdings = facts.purchasesOf(account).map((purchase): Holding => {
    const { product, purchased_at: at } = purchase;
    const reason = revoked.get(product);
    const bought = { product, source: "purchase", account, reason, at: at ?? undefined } as const;
    if (stands(purchase))
      return {
        ...bought,
        standing: reason === undefined ? "owned" : "revoked",
        until: purchase.expires_at ?? undefined,
      };
    return { ...bought, standing: "refunded", endedAt: endedAt(purchase) > 0 ? endedAt(purchase) : undefined };
  });
  return soldBy(shop, holdings);
}

type KeyStanding = { standing: Exclude<Standing, "unlinked">; reason?: string };

function keyStandingIn(facts: Facts, shop: Shop, claim: Claim, now: number): KeyStanding {
  const { account, product } = claim;
  const reason = revocations(facts, shop, claim.member_id, account ?? undefined).get(product);
  if (reason !== undefined) return { standing: "revoked", reason };
  if (claim.state === "provisional")
    return { standing: now < claim.claimed_at + PROVISIONAL_LASTS ? "provisional" : "invalid" };
  if (claim.state !== "valid") return { standing: "invalid" };
  if (!account) return { standing: "owned" };

  const purchase = facts.purchasesOf(account).find((candidate) => candidate.product === product);
  if (purchase && !stands(purchase)) return { standing: "refunded" };
  const holder = facts.holderOf(account) ?? claim.member_id;
  return { standing: holder === claim.member_id ? "owned" : "someone-elses" };
}

/** Staff's reason, by product. While they are linked, a bar on a member or on one of their accounts is a bar on all. */
function revocations(facts: Facts, shop: Shop, memberId?: string, account?: string): Map<string, string> {
  const own = memberId ? [memberSubject(memberId), ...facts.linksOf(memberId).map((link) => link.account)] : [];
  const bars = [...own, ...(account ? [account] : [])].flatMap(facts.barsOn);
  return barredProducts(shop, bars);
}

function soldBy(shop: Shop, holdings: Holding[]): Holding[] {
  return holdings.filter((holding) => productOf(shop, holding.product));
}
