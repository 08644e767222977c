import { randomBytes } from "node:crypto";
import { MINUTE } from "../clock.ts";
import { type Outcome, type Refused, refused } from "../outcome.ts";
import { indexBuyer } from "../placeholders/known-buyers.ts";
import type { Services } from "../services.ts";
import { productsIn } from "../shops/products.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop, type ShopTransaction } from "../shops/transaction.ts";
import { allowanceOf, tooManyTries } from "./allowances.ts";
import { type Actor, audit } from "./audit.ts";
import { refreshMember } from "./inspection.ts";
import { MAX_KEY_LENGTH, unwrap } from "./key-input.ts";
import { tieOwnKeys } from "./purchases.ts";
import { linkOfMember, linkOfUser, membersOfUser } from "./records.ts";
import { requestRoles } from "./role-jobs.ts";

/** `complete` is false when earlier purchases could not be read yet. That is tried again in the background. */
type Linked = Outcome<{ userId: string; complete: boolean }>;

/** A token lasts 30 minutes from when the buyer opens the page, which may be a while after asking for it. */
const ATTEMPT_LASTS = 60 * MINUTE;
const OPEN_ATTEMPTS = 3;
const LATER = "Polymart is not answering. Try again later.";

export function sellsOnPolymart(shop: Shop): boolean {
  const { polymartApiKey, polymartWebhookSecrets } = shop.secrets;
  return Boolean(polymartApiKey) || polymartWebhookSecrets.length > 0 || productsIn(shop, "polymart").length > 0;
}

async function obstacleTo(services: Services, shop: Shop, memberId: string): Promise<Refused | undefined> {
  if (!sellsOnPolymart(shop))
    return refused("This shop has not set up Polymart. If you have a license key, use /verify.");
  const wait = await allowanceOf(services, shop.id, "link", memberId).take();
  return wait > 0 ? refused(tooManyTries(wait)) : undefined;
}

/** The nonce ties the token to this member and this attempt, so a token seen by somebody else is no use to them. */
export async function startLink(services: Services, shop: Shop, memberId: string): Promise<Outcome<{ url: string }>> {
  const obstacle = await obstacleTo(services, shop, memberId);
  if (obstacle) return obstacle;
  const nonce = randomBytes(16).toString("hex");
  const answer = await services.polymart.verifyUrl(nonce);
  if (answer.status !== "ok") return refused(LATER);
  const attempt = { shop_id: shop.id, member_id: memberId, nonce, expires_at: services.clock() + ATTEMPT_LASTS };
  await services.db.insertInto("link_attempts").values(attempt).execute();
  return answer;
}

export async function finishLink(services: Services, shop: Shop, memberId: string, typed: string): Promise<Linked> {
  const token = typed.length > MAX_KEY_LENGTH ? "" : unwrap(typed).replace(/\s/g, "");
  if (!/^[a-z\d-]+$/i.test(token) || /^\d{1,8}$/.test(token)) {
    return refused(
      "That is not a link token: a name, an ID or a profile is no proof. Run /link, open the page, and paste the token it shows.",
    );
  }
  const obstacle = await obstacleTo(services, shop, memberId);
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
    const answer = await services.polymart.verifyUser(token, nonce);
    if (answer.status === "valid") return linkAccount(services, shop, memberId, answer.userId);
    unanswered ||= answer.status === "unknown";
  }
  return refused(
    unanswered
      ? LATER
      : "Polymart did not accept that token. It lasts 30 minutes and only works with your own link. Run /link for a new one.",
  );
}

/** With an `actor`, staff vouch for the link instead of Polymart. */
export async function linkAccount(
  services: Services,
  shop: Shop,
  memberId: string,
  userId: string,
  actor?: Actor,
): Promise<Linked> {
  const conflict = await inShop(services, shop, (tx) => record(tx, memberId, userId, actor));
  return conflict ?? { status: "ok", userId, complete: await refreshMember(services, shop, memberId) };
}

async function record(
  tx: ShopTransaction,
  memberId: string,
  userId: string,
  actor?: Actor,
): Promise<Refused | undefined> {
  const { db, shop } = tx;
  const key = { shop_id: shop.id, member_id: memberId };
  const holder = await linkOfUser(db, shop.id, userId);
  if (holder && holder.member_id !== memberId) {
    return refused(
      "That Polymart account is already linked to another member. They can /unlink it, or staff can move it with /customer transfer.",
    );
  }
  if (!holder && (await linkOfMember(db, shop.id, memberId))) {
    return refused(
      "This member is already linked to a different Polymart account. Undo that first with /unlink, or as staff with /customer unlink.",
    );
  }
  await db
    .deleteFrom("link_attempts")
    .where((eb) => eb.and(key))
    .execute();
  if (holder) return undefined;
  await db
    .insertInto("links")
    .values({ ...key, user_id: userId, linked_at: tx.now })
    .execute();
  await tieOwnKeys(tx, userId);
  await indexBuyer(tx, userId);
  await audit(tx, { action: "linked", memberId, userId, actor });
  await requestRoles(tx, await membersOfUser(db, shop.id, userId));
  return undefined;
}

/** False if the member had no link. */
export function unlinkAccount(services: Services, shop: Shop, memberId: string, actor?: Actor): Promise<boolean> {
  return inShop(services, shop, async (tx) => {
    const key = { shop_id: shop.id, member_id: memberId };
    const link = await tx.db
      .deleteFrom("links")
      .where((eb) => eb.and(key))
      .returning("user_id")
      .executeTakeFirst();
    if (!link) return false;
    await audit(tx, { action: "unlinked", memberId, userId: link.user_id, actor });
    await requestRoles(tx, [memberId, ...(await membersOfUser(tx.db, shop.id, link.user_id))]);
    return true;
  });
}

/** Reads the earlier purchases of members who linked during an outage, or before the shop had an API key. */
export async function completeLinks(services: Services, shop: Shop): Promise<void> {
  if (!shop.secrets.polymartApiKey) return;
  const links = await services.db
    .selectFrom("links")
    .select("member_id")
    .where("shop_id", "=", shop.id)
    .where("checked_at", "is", null)
    .orderBy("linked_at", "desc")
    .limit(25)
    .execute();
  let failures = 0;
  for (const link of links) if (failures < 3 && !(await refreshMember(services, shop, link.member_id))) failures++;
}
