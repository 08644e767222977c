import { findRows } from "../storage/rows.ts";
import type { Ledger } from "../storage/tables.ts";
import { type Link, linkOfAccount } from "./records.ts";

// A link that staff made has an actor in the audit log. One that the member proved has none.

/** The accounts that a member proved to be theirs, and that nobody has linked now. */
export async function formerAccountsOf(db: Ledger, shopId: string, memberId: string): Promise<string[]> {
  const proofs = await findRows(db, "audit", { shop_id: shopId, member_id: memberId, action: "linked", actor: null });
  const former: string[] = [];
  for (const { account } of proofs) if (account && !(await linkOfAccount(db, shopId, account))) former.push(account);
  return former;
}

/** Whether a link rests on staff's word alone, and so may be a mistake. */
export async function isOnlyVouchedFor(db: Ledger, { shop_id, account, member_id }: Link): Promise<boolean> {
  const made = await findRows(db, "audit", { shop_id, account, action: "linked" }, { newestBy: "id" });
  return Boolean(made[0]?.actor) && !made.some((row) => row.member_id === member_id && !row.actor);
}
