import { randomBytes } from "node:crypto";
import { MINUTE } from "../base/clock.ts";
import { type Outcome, type Refused, refused } from "../base/outcome.ts";
import { marketplaceOf, marketplacesWith, namesOf } from "../marketplaces/index.ts";
import type { Marketplace } from "../marketplaces/marketplace.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { sellsOn } from "../shops/shop.ts";
import { inShop, type ShopTransaction } from "../shops/transaction.ts";
import { deleteRows, findRow } from "../storage/rows.ts";
import { allowanceOf, tooManyTries } from "./allowances.ts";
import { type Actor, audit } from "./audit.ts";
import { shareBars } from "./bars.ts";
import { tieOwnKeys, untieOwnKeys } from "./keys/claims.ts";
import { bareKey, MAX_KEY_LENGTH } from "./keys/input.ts";
import { warnOfRevokedHolder } from "./keys/revoked-holders.ts";
import { indexBuyer } from "./known-buyers.ts";
import { isOnlyVouchedFor } from "./link-history.ts";
import { type Link, linkOfAccount, linksOfMember, membersOfAccount } from "./records.ts";
import { requestRoles } from "./role-jobs.ts";

/** A token lasts 30 minutes from when the buyer opens the page, which may be a while after asking for it. */
const ATTEMPT_LASTS = 60 * MINUTE;
const OPEN_ATTEMPTS = 3;

const notAnswering = ({ name }: Marketplace): Refused => refused(`${name} is not answering. Try again later.`);

/** Takes one of the member's tries at linking on these marketplaces. */
export async function obstacleToLinking(
  services: Services,
  shop: Shop,
  memberId: string,
  marketplaces: Marketplace[] = marketplacesWith("accounts"),
): Promise<Refused | undefined> {
  if (!marketplaces.some((each) => sellsOn(shop, each)))
    return refused(`This shop has not set up ${namesOf(marketplaces)}. If you have a license key, use /verify.`);
  const wait = await allowanceOf(services, shop.id, "link", memberId).take();
  return wait > 0 ? refused(tooManyTries(wait)) : undefined;
}

/** The nonce ties the token to this member and this attempt, so a token seen by somebody else is no use to them. */
export async function startLink(
  services: Services,
  shop: Shop,
  marketplace: Marketplace,
  memberId: string,
): Promise<Outcome<{ url: string }>> {
  const nonce = randomBytes(16).toString("hex");
  const answer = await services.ask(shop, marketplace.id).proofPage?.(nonce);
  if (answer?.status !== "yes") return notAnswering(marketplace);
  const attempt = { shop_id: shop.id, member_id: memberId, nonce, expires_at: services.clock() + ATTEMPT_LASTS };
  await services.db.insertInto("link_attempts").values(attempt).execute();
  return { status: "ok", url: answer.url };
}

export async function proveAccount(
  services: Services,
  shop: Shop,
  marketplace: Marketplace,
  memberId: string,
  typed: string,
): Promise<Outcome<{ account: string }>> {
  const token = typed.length > MAX_KEY_LENGTH ? "" : bareKey(typed).replace(/\s/g, "");
  if (!/^[a-z\d-]+$/i.test(token) || /^\d{1,8}$/.test(token)) {
    return refused(
      "That is not a link token. A name, an ID or a profile does not prove that the account is yours. Run /link, open the page, and paste the token it shows.",
    );
  }
  const obstacle = await obstacleToLinking(services, shop, memberId, [marketplace]);
  if (obstacle) return obstacle;
  const attempts = await services.db
    .selectFrom("link_attempts")
    .select("nonce")
    .where((eb) => eb.and({ shop_id: shop.id, member_id: memberId }))
    .where("expires_at", ">", services.clock())
    .orderBy("expires_at", "desc")
    .limit(OPEN_ATTEMPTS)
    .execute();
  if (attempts.length === 0)
    return refused("No link is in progress for you. Run /link, open the page, and paste the token it shows.");
  let unanswered = false;
  for (const { nonce } of attempts) {
    const answer = await services.ask(shop, marketplace.id).proveAccount?.(token, nonce);
    if (answer?.status === "yes") return { status: "ok", account: answer.account };
    unanswered ||= answer?.status !== "no";
  }
  if (unanswered) return notAnswering(marketplace);
  return refused(
    `${marketplace.name} did not accept that token. It lasts 30 minutes and only works with your own link. Run /link for a new one.`,
  );
}

/** With an `actor`, staff vouch for the link instead of the marketplace. */
export async function recordLink(
  tx: ShopTransaction,
  memberId: string,
  account: string,
  actor?: Actor,
): Promise<Refused | undefined> {
  const { db, shop } = tx;
  const key = { shop_id: shop.id, member_id: memberId };
  const { id: marketplace, name, accounts } = marketplaceOf(account);
  const holder = await linkOfAccount(db, shop.id, account);
  if (holder && holder.member_id !== memberId) {
    return refused(
      `That ${name} account is already linked to another member. They can /unlink it, or staff can move it with /customer transfer.`,
    );
  }
  if (!holder && (await findRow(db, "links", { ...key, marketplace }))) {
    return refused(
      `This member is already linked to a different ${name} account. Undo that first with /unlink, or as staff with /customer unlink.`,
    );
  }
  // A token for another marketplace may still be on its way.
  if (!accounts?.discordPage) await deleteRows(db, "link_attempts", key);
  if (holder) return undefined;
  await db
    .insertInto("links")
    .values({ ...key, marketplace, account, linked_at: tx.now })
    .execute();
  await tieOwnKeys(tx, account);
  await indexBuyer(tx, account);
  await audit(tx, { action: "linked", memberId, account, actor });
  await warnOfRevokedHolder(tx, memberId, account);
  await requestRoles(tx, await membersOfAccount(db, shop.id, account));
  return undefined;
}

/**
 * False if the member had no link. Bars and the ties of keys outlive a link, unless staff take back one that staff
 * made: then the two were never the same person.
 */
export function unlinkAccount(services: Services, shop: Shop, memberId: string, actor?: Actor): Promise<boolean> {
  return inShop(services, shop, async (tx) => {
    const links = await linksOfMember(tx.db, shop.id, memberId);
    const mistaken: Link[] = [];
    for (const link of links) if (actor && (await isOnlyVouchedFor(tx.db, link))) mistaken.push(link);
    await endLinks(tx, memberId, links, { actor, mistaken });
    return links.length > 0;
  });
}

/** Ends some of one member's links. No bar passes through those of them that are `mistaken`. */
export async function endLinks(
  tx: ShopTransaction,
  memberId: string,
  links: Link[],
  { actor, mistaken = [] }: { actor?: Actor; mistaken?: Link[] } = {},
): Promise<void> {
  const { db, shop } = tx;
  for (const link of mistaken) {
    await untieOwnKeys(tx, link);
    await deleteRows(db, "links", { shop_id: shop.id, account: link.account });
  }
  await shareBars(tx, memberId);
  for (const { account } of links) {
    await deleteRows(db, "links", { shop_id: shop.id, account });
    tx.touch(account);
    await audit(tx, { action: "unlinked", memberId, account, actor });
    await requestRoles(tx, [memberId, ...(await membersOfAccount(db, shop.id, account))]);
  }
}
