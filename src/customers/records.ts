import { setImmediate as nextTurn } from "node:timers/promises";
import { type Selectable, sql } from "kysely";
import { findRow, findRows } from "../storage/rows.ts";
import type { Ledger, LinksTable, PurchasesTable } from "../storage/tables.ts";

export type Link = Selectable<LinksTable>;
export type Purchase = Selectable<PurchasesTable>;

/** One on each marketplace at most. */
export async function linksOfMember(db: Ledger, shopId: string, memberId: string): Promise<Link[]> {
  return (await findRows(db, "links", { shop_id: shopId, member_id: memberId })).sort(
    (a, b) => a.linked_at - b.linked_at,
  );
}

export function linkOfAccount(db: Ledger, shopId: string, account: string): Promise<Link | undefined> {
  return findRow(db, "links", { shop_id: shopId, account });
}

export function purchasesOf(db: Ledger, shopId: string, account: string): Promise<Purchase[]> {
  return findRows(db, "purchases", { shop_id: shopId, account }, { orderBy: "product" });
}

/** The members whose roles depend on an account: the linked one, and any who hold its keys. */
export async function membersOfAccount(db: Ledger, shopId: string, account: string): Promise<string[]> {
  const { rows } = await sql<{ member_id: string }>`
    select member_id from links where shop_id = ${shopId} and account = ${account}
    union select member_id from claims where shop_id = ${shopId} and account = ${account}`.execute(db);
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
