import { DAY } from "../base/clock.ts";
import { ANY_PRODUCT } from "../shops/products.ts";
import type { Settings } from "../shops/settings.ts";
import type { Shop } from "../shops/shop.ts";
import { findRows } from "../storage/rows.ts";
import type { Ledger } from "../storage/tables.ts";
import { barsOn } from "./bars.ts";
import { type Claim, claimsBy } from "./keys/claims.ts";
import { stands } from "./purchases.ts";
import { type Link, linkOfAccount, linksOfMember, purchasesOf } from "./records.ts";

export const PROVISIONAL_LASTS = DAY;

export type Standing = "owned" | "provisional" | "refunded" | "revoked" | "invalid" | "someone-elses";

/** One reason for which a member has, or once had, a product. */
export interface Holding {
  product: string;
  source: "purchase" | "key" | "grant";
  standing: Standing;
  keyHint?: string;
  /** The account that bought it, if known. */
  account?: string;
  /** What staff wrote when they granted or revoked it. Not for the buyer's eyes. */
  reason?: string;
}

export interface Customer {
  links: Link[];
  holdings: Holding[];
}

export function counts({ standing }: Holding): boolean {
  return standing === "owned" || standing === "provisional";
}

/** The one rule for roles. */
export function rolesOwed(holdings: Holding[], { roleRules }: Pick<Settings, "roleRules">): Set<string> {
  const owned = new Set(holdings.filter(counts).map((holding) => holding.product));
  const earned = roleRules.filter(({ product }) => (product === ANY_PRODUCT ? owned.size > 0 : owned.has(product)));
  return new Set(earned.map((rule) => rule.roleId));
}

/** Only the shop's own products count, so nothing bought from another seller can earn a role. */
export async function customerOf(db: Ledger, shop: Shop, memberId: string, now: number): Promise<Customer> {
  const links = await linksOfMember(db, shop.id, memberId);
  const holdings: Holding[] = [];
  for (const { account } of links) holdings.push(...(await purchaseHoldings(db, shop, account, memberId)));
  for (const claim of await claimsBy(db, shop.id, "member_id", memberId)) {
    const { product, key_hint: keyHint } = claim;
    holdings.push({
      product,
      source: "key",
      keyHint,
      account: claim.account ?? undefined,
      ...(await keyStanding(db, claim, now)),
    });
  }
  const grants = await findRows(db, "grants", { shop_id: shop.id, member_id: memberId }, { orderBy: "product" });
  for (const { product, reason } of grants) holdings.push({ product, source: "grant", standing: "owned", reason });
  return { links, holdings: soldBy(shop, holdings) };
}

export async function purchaseHoldings(db: Ledger, shop: Shop, account: string, memberId?: string): Promise<Holding[]> {
  const revoked = await revocations(db, shop.id, memberId, account);
  const holdings = (await purchasesOf(db, shop.id, account)).map((purchase): Holding => {
    const reason = revoked.get(purchase.product);
    const standing = !stands(purchase) ? "refunded" : reason === undefined ? "owned" : "revoked";
    return { product: purchase.product, source: "purchase", standing, account, reason };
  });
  return soldBy(shop, holdings);
}

export async function keyStanding(
  db: Ledger,
  claim: Claim,
  now: number,
): Promise<Pick<Holding, "standing" | "reason">> {
  const { shop_id: shopId, account, product } = claim;
  const reason = (await revocations(db, shopId, claim.member_id, account ?? undefined)).get(product);
  if (reason !== undefined) return { standing: "revoked", reason };
  if (claim.state === "provisional")
    return { standing: now < claim.claimed_at + PROVISIONAL_LASTS ? "provisional" : "invalid" };
  if (claim.state !== "valid") return { standing: "invalid" };
  if (!account) return { standing: "owned" };

  const purchase = (await purchasesOf(db, shopId, account)).find((candidate) => candidate.product === product);
  if (purchase && !stands(purchase)) return { standing: "refunded" };
  // One buyer's many downloads serve one member: the linked one, or else the first to claim any of them.
  const holder =
    (await linkOfAccount(db, shopId, account)) ??
    (await claimsBy(db, shopId, "account", account)).find(({ state }) => state === "valid");
  return { standing: holder && holder.member_id !== claim.member_id ? "someone-elses" : "owned" };
}

/** Staff's reason, by product. */
async function revocations(
  db: Ledger,
  shopId: string,
  memberId?: string,
  account?: string,
): Promise<Map<string, string>> {
  return new Map((await barsOn(db, shopId, memberId, account)).map((bar) => [bar.product, bar.reason]));
}

function soldBy(shop: Shop, holdings: Holding[]): Holding[] {
  const sold = new Set(shop.products.map((product) => product.id));
  return holdings.filter((holding) => sold.has(holding.product));
}
