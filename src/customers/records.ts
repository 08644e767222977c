import { setImmediate as nextTurn } from "node:timers/promises";
import type { Selectable } from "kysely";
import type { ClaimsTable, Ledger, LinksTable, PurchasesTable } from "../storage/tables.ts";

export type Link = Selectable<LinksTable>;
export type Claim = Selectable<ClaimsTable>;
export type Purchase = Selectable<PurchasesTable>;

export function linkOfMember(db: Ledger, shopId: string, memberId: string): Promise<Link | undefined> {
  return db
    .selectFrom("links")
    .selectAll()
    .where("shop_id", "=", shopId)
    .where("member_id", "=", memberId)
    .executeTakeFirst();
}

export function linkOfUser(db: Ledger, shopId: string, userId: string): Promise<Link | undefined> {
  return db
    .selectFrom("links")
    .selectAll()
    .where("shop_id", "=", shopId)
    .where("user_id", "=", userId)
    .executeTakeFirst();
}

export function purchasesOf(db: Ledger, shopId: string, userId: string): Promise<Purchase[]> {
  return db
    .selectFrom("purchases")
    .selectAll()
    .where("shop_id", "=", shopId)
    .where("user_id", "=", userId)
    .orderBy("product")
    .execute();
}

export function claimOf(db: Ledger, shopId: string, keyHash: string): Promise<Claim | undefined> {
  return db
    .selectFrom("claims")
    .selectAll()
    .where("shop_id", "=", shopId)
    .where("key_hash", "=", keyHash)
    .executeTakeFirst();
}

/** Oldest first. */
export async function claimsBy(
  db: Ledger,
  shopId: string,
  column: "member_id" | "user_id",
  id: string,
): Promise<Claim[]> {
  const claims = await db
    .selectFrom("claims")
    .selectAll()
    .where("shop_id", "=", shopId)
    .where(column, "=", id)
    .execute();
  return claims.sort((a, b) => a.claimed_at - b.claimed_at || a.key_hash.localeCompare(b.key_hash));
}

/** The members whose roles depend on a Polymart user: the linked one, and any who hold that user's keys. */
export async function membersOfUser(db: Ledger, shopId: string, userId: string): Promise<string[]> {
  const from = (table: "links" | "claims") =>
    db.selectFrom(table).select("member_id").where("shop_id", "=", shopId).where("user_id", "=", userId);
  const rows = await from("links").union(from("claims")).execute();
  return rows.map((row) => row.member_id).filter(Boolean);
}

const ROWS_PER_TURN = 2000;

/** Everyone with a record that could earn a role, or with a role that one earned. Read in pages, so webhooks do not wait. */
export async function allMembers(db: Ledger, shopId: string): Promise<string[]> {
  const members = new Set<string>();
  for (const table of ["links", "claims", "grants", "justified_roles"] as const) {
    const inOrder = db
      .selectFrom(table)
      .select("member_id")
      .where("shop_id", "=", shopId)
      .orderBy("member_id")
      .limit(ROWS_PER_TURN);
    let after: string | undefined = "";
    while (after !== undefined) {
      const rows: { member_id: string }[] = await inOrder.where("member_id", ">", after).execute();
      for (const row of rows) members.add(row.member_id);
      after = rows[ROWS_PER_TURN - 1]?.member_id;
      await nextTurn();
    }
  }
  return [...members];
}

export const memberSubject = (memberId: string): string => `member:${memberId}`;
export const userSubject = (userId: string): string => `polymart:${userId}`;
