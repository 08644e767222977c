import { deleteRows, findRows, upsert } from "../storage/rows.ts";
import type { Ledger } from "../storage/tables.ts";

// When the marketplaces were last asked about each member. Every write to `member_checks` is here.

export interface Check {
  checked_at: number;
  answered: number;
}

/** Those of anybody who is no longer among `members` are dropped. */
export async function checksOf(db: Ledger, shopId: string, members: string[]): Promise<Map<string, Check>> {
  const checks = new Map<string, Check>();
  const current = new Set(members);
  for (const row of await findRows(db, "member_checks", { shop_id: shopId })) {
    if (current.has(row.member_id)) checks.set(row.member_id, row);
    else await forgetCheck(db, shopId, row.member_id);
  }
  return checks;
}

export function recordCheck(db: Ledger, shopId: string, memberId: string, check: Check): Promise<void> {
  return upsert(db, "member_checks", { shop_id: shopId, member_id: memberId }, check);
}

export async function forgetCheck(db: Ledger, shopId: string, memberId: string): Promise<void> {
  await deleteRows(db, "member_checks", { shop_id: shopId, member_id: memberId });
}
