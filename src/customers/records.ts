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

/** The next members, in order, who have a record that could earn a role, or a role that one earned. */
export async function membersAfter(db: Ledger, shopId: string, after: string, most: number): Promise<string[]> {
  const firstFew = sql`order by 1 limit ${sql.lit(most)}`;
  const parts = ["links", "claims", "grants", "justified_roles"].map(
    (table) => sql`select member_id from (
      select distinct member_id from ${sql.table(table)} where shop_id = ${shopId} and member_id > ${after} ${firstFew}
    ) as part`,
  );
  const { rows } = await sql<{ member_id: string }>`${sql.join(parts, sql` union `)} ${firstFew}`.execute(db);
  return rows.map((row) => row.member_id);
}

/** Read in pages, so webhooks do not wait. */
export async function allMembers(db: Ledger, shopId: string): Promise<string[]> {
  const members: string[] = [];
  for (;;) {
    const page = await membersAfter(db, shopId, members.at(-1) ?? "", ROWS_PER_TURN);
    members.push(...page);
    if (page.length < ROWS_PER_TURN) return members;
    await nextTurn();
  }
}

export const memberSubject = (memberId: string): string => `member:${memberId}`;
