import { type Outcome, refused } from "../base/outcome.ts";
import { marketplaceOf } from "../marketplaces/index.ts";
import type { Services } from "../services.ts";
import { withTwins } from "../shops/joins.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop, type ShopTransaction } from "../shops/transaction.ts";
import { findRows } from "../storage/rows.ts";
import { type Actor, audit } from "./audit.ts";
import { type Bar, bar, liftBars, subjectsOf } from "./bars.ts";
import { type Decision, dropGrant } from "./grants.ts";
import { customerOf, formerHoldings, type Holding, isRevocable } from "./holdings.ts";
import { formerAccountsOf } from "./link-history.ts";
import { linkOfAccount, linksOfMember, memberSubject, membersOfAccount, purchasesOf } from "./records.ts";
import { requestRoles } from "./role-jobs.ts";

/**
 * Takes one product, or all, from a member, also what they would get back by linking again. It bars their marketplace
 * account too, so a new Discord account is no way round.
 */
export function revoke(
  services: Services,
  shop: Shop,
  memberId: string,
  product: string | undefined,
  decision: Decision,
): Promise<Outcome<{ products: string[] }>> {
  return inShop(services, shop, async (tx) => {
    const { links, holdings } = await customerOf(tx.db, tx.shop, memberId, tx.now);
    const named = product === undefined ? undefined : withTwins(tx.shop, product);
    const taken = [...holdings, ...(await formerHoldings(tx.db, tx.shop, memberId))].filter(
      (holding) => isRevocable(holding) && (named?.includes(holding.product) ?? true),
    );
    if (taken.length === 0)
      return refused(
        "That member has no such purchase, key or grant to revoke. /customer lookup shows what they own. An account that another member has linked since counts as that member's.",
      );
    for (const holding of taken) {
      if (holding.source === "grant") await dropGrant(tx, memberId, holding.product);
      else await barMember(tx, memberId, holding, decision);
    }
    const products = [...new Set(taken.map((holding) => holding.product))];
    await audit(
      tx,
      ...products.map((id) => ({
        action: "revoked" as const,
        memberId,
        account: (links.find(({ marketplace }) => marketplace === marketplaceOf(id).id) ?? links[0])?.account,
        product: id,
        actor: decision.actor,
        detail: decision.reason,
      })),
    );
    await requestRoles(tx, [memberId]);
    return { status: "ok", products };
  });
}

/** Only their own accounts are barred with them: the buyer of a key that they merely hold may be its victim. */
async function barMember(tx: ShopTransaction, memberId: string, holding: Holding, decision: Decision): Promise<void> {
  const { db, shop } = tx;
  const subject = memberSubject(memberId);
  await bar(tx, subject, holding.product, decision);
  // Any other link is barred for as long as it lasts, and by `shareBars` when it ends.
  const source = (await linksOfMember(db, shop.id, memberId)).filter(({ account }) => account === holding.account);
  const former = (await formerAccountsOf(db, shop.id, memberId)).filter(({ isTheirs }) => isTheirs);
  for (const { account } of [...source, ...former]) {
    await bar(tx, account, holding.product, decision, subject);
    await requestRoles(tx, await membersOf(tx, account));
  }
}

/** The members whose roles a bar on this subject can change. */
async function membersOf({ db, shop }: ShopTransaction, subject: string): Promise<string[]> {
  const prefix = memberSubject("");
  return subject.startsWith(prefix) ? [subject.slice(prefix.length)] : membersOfAccount(db, shop.id, subject);
}

export function revokeTraced(
  services: Services,
  shop: Shop,
  account: string,
  leaked: string | undefined,
  actor: Actor,
): Promise<Outcome<{ members: string[] }>> {
  return revokeAccount(services, shop, account, leaked, { actor, reason: "a leaked file was traced to them" });
}

/** Bars an account, linked or not, from one product, or from all that it bought. */
export function revokeAccount(
  services: Services,
  shop: Shop,
  account: string,
  only: string | undefined,
  decision: Decision,
): Promise<Outcome<{ members: string[] }>> {
  const { actor } = decision;
  return inShop(services, shop, async (tx) => {
    const products = only ? [only] : (await purchasesOf(tx.db, shop.id, account)).map(({ product }) => product);
    if (products.length === 0) return refused("No purchase of that user is on record, so there is nothing to revoke.");
    const memberId = (await linkOfAccount(tx.db, shop.id, account))?.member_id;
    for (const product of products) {
      await bar(tx, account, product, decision);
      if (!memberId) continue;
      await bar(tx, memberSubject(memberId), product, decision, account);
      for (const listing of withTwins(tx.shop, product)) await dropGrant(tx, memberId, listing);
    }
    await audit(
      tx,
      ...products.map((product) => ({
        action: "revoked" as const,
        memberId,
        account,
        product,
        actor,
        detail: decision.reason,
      })),
    );
    const members = await membersOfAccount(tx.db, shop.id, account);
    await requestRoles(tx, members);
    return { status: "ok", members };
  });
}

/** Lifts the revocations on a member, an account or both, so that their purchases and keys count again. */
export function restore(
  services: Services,
  shop: Shop,
  who: { memberId?: string; account?: string },
  product: string | undefined,
  actor: Actor,
): Promise<Outcome> {
  return inShop(services, shop, async (tx) => {
    const memberId = who.memberId ?? (await linkOfAccount(tx.db, shop.id, who.account ?? ""))?.member_id;
    const person = memberId ? await subjectsOf(tx.db, shop.id, memberId) : [];
    const named = product === undefined ? undefined : withTwins(tx.shop, product);
    const lifted = await liftBars(tx, who.account ? [...person, who.account] : person, named);
    for (const earlier of memberId ? await barredWith(tx, memberId, named) : [])
      lifted.push(...(await liftBars(tx, [earlier.subject], earlier.product)));
    if (lifted.length === 0)
      return refused("They have no such revoked product. To give a product, use /customer grant.");
    const products = [...new Set(lifted.map((row) => row.product))];
    await audit(
      tx,
      ...products.map((id) => ({ action: "restored" as const, memberId, account: who.account, product: id, actor })),
    );
    for (const { subject } of lifted) await requestRoles(tx, await membersOf(tx, subject));
    return { status: "ok" };
  });
}

/** The bars on accounts that a member had linked when they were revoked. A later bar on one is somebody else's. */
async function barredWith({ db, shop }: ShopTransaction, memberId: string, product?: string[]): Promise<Bar[]> {
  const revoked = await findRows(db, "audit", { shop_id: shop.id, member_id: memberId, action: "revoked", product });
  const subject = revoked.flatMap(({ account }) => account ?? []);
  const bars = subject.length > 0 ? await findRows(db, "revocations", { shop_id: shop.id, subject }) : [];
  return bars.filter((each) =>
    revoked.some(
      (entry) => entry.account === each.subject && entry.product === each.product && entry.at >= each.revoked_at,
    ),
  );
}
