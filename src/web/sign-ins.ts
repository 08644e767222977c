import { randomBytes } from "node:crypto";
import { HOUR, MINUTE } from "../base/clock.ts";
import { digest } from "../base/digest.ts";
import type { Actor } from "../customers/audit.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import type { Ledger } from "../storage/tables.ts";

export const LINK_MINUTES = 10;
/** Use does not extend it, so a forgotten sign-in ends within the day. */
export const SESSION_HOURS = 8;

type Kind = "link" | "session";

export interface SignIn {
  token: string;
  shop: Shop;
  actor: Actor;
  expiresAt: number;
}

async function issue(db: Ledger, kind: Kind, shopId: string, actor: Actor, expiresAt: number): Promise<string> {
  const token = randomBytes(32).toString("hex");
  await db
    .insertInto("sign_ins")
    .values({ shop_id: shopId, token_hash: digest(token), kind, actor, expires_at: expiresAt })
    .execute();
  return token;
}

export async function createSignInLink(
  services: Services,
  shopId: string,
  actor: Actor,
  baseUrl = services.baseUrl,
): Promise<string> {
  const token = await issue(services.db, "link", shopId, actor, services.clock() + LINK_MINUTES * MINUTE);
  return `${baseUrl}/sign-in?token=${token}`;
}

/** Changes nothing. Undefined once it has expired or ended, and while its shop is damaged or gone. */
export async function findSignIn(
  { db, shops, clock }: Services,
  kind: Kind,
  token: string,
): Promise<SignIn | undefined> {
  if (!token) return undefined;
  const row = await db
    .selectFrom("sign_ins")
    .selectAll()
    .where((eb) => eb.and({ token_hash: digest(token), kind }))
    .where("expires_at", ">", clock())
    .executeTakeFirst();
  const shop = row && shops.get(row.shop_id);
  return shop && { token, shop, actor: row.actor, expiresAt: row.expires_at };
}

/** Trades a link for a session's token. Of several who try at once, in any process, one gets it. */
export async function redeemLink(services: Services, token: string): Promise<string | undefined> {
  const link = await findSignIn(services, "link", token);
  if (!link) return undefined;
  return services.database.exclusively(`sign-ins:${link.shop.id}`, async (db) => {
    if (!(await endSignIn(db, token))) return undefined;
    return issue(db, "session", link.shop.id, link.actor, services.clock() + SESSION_HOURS * HOUR);
  });
}

/** False if it had already ended. */
export async function endSignIn(db: Ledger, token: string): Promise<boolean> {
  const result = await db.deleteFrom("sign_ins").where("token_hash", "=", digest(token)).executeTakeFirst();
  return result.numDeletedRows > 0;
}

/** Ends one person's sessions and unused links in one shop. */
export async function endSignInsOf(db: Ledger, { shop, actor }: SignIn): Promise<void> {
  await db.deleteFrom("sign_ins").where("shop_id", "=", shop.id).where("actor", "=", actor).execute();
}

/** Ends the shop's sessions and its unused links. Returns how many sessions were open. */
export function signEveryoneOut({ database, clock }: Services, shopId: string): Promise<number> {
  return database.exclusively(`sign-ins:${shopId}`, async (db) => {
    const ended = await db.deleteFrom("sign_ins").where("shop_id", "=", shopId).returningAll().execute();
    return ended.filter(({ kind, expires_at }) => kind === "session" && expires_at > clock()).length;
  });
}

export async function pruneSignIns(db: Ledger, now: number): Promise<void> {
  await db.deleteFrom("sign_ins").where("expires_at", "<", now).execute();
}
