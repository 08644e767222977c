import { findRows } from "../storage/rows.ts";
import type { Ledger } from "../storage/tables.ts";
import type { AuditRow } from "./audit.ts";
import { type Link, linkOfAccount } from "./records.ts";

// What staff did has an actor in the audit log. A link that the member proved or ended has none.

export interface FormerAccount {
  account: string;
  /** It was proved, and no other member has had it since. Otherwise it may be somebody else's. */
  isTheirs: boolean;
}

/** The accounts that a member had linked, and that nobody has now. Not those that staff moved on or took back as a mistake. */
export async function formerAccountsOf(db: Ledger, shopId: string, memberId: string): Promise<FormerAccount[]> {
  const action = ["linked", "unlinked", "transferred-out"];
  const own = await findRows(db, "audit", { shop_id: shopId, member_id: memberId, action }, { orderBy: "id" });
  const former: FormerAccount[] = [];
  for (const [account, last] of new Map(own.map((row) => [row.account, row]))) {
    if (!account || (await linkOfAccount(db, shopId, account))) continue;
    if (last.action === "linked" && own.some((row) => row.action === "transferred-out" && row.id > last.id)) continue;
    const history = await linkHistory(db, shopId, account);
    const vouched = restsOnStaff(
      history.filter(({ id }) => id <= last.id),
      memberId,
    );
    if (vouched && last.actor) continue;
    former.push({ account, isTheirs: !vouched && history.every(({ id, actor }) => id <= last.id || actor) });
  }
  return former;
}

/** The accounts that a member had after somebody else. With the member's history gone, they would seem to be that one's again. */
export async function accountsTakenOver(db: Ledger, shopId: string, memberId: string): Promise<string[]> {
  const own = await findRows(db, "audit", { shop_id: shopId, member_id: memberId, action: ["linked", "unlinked"] });
  const taken: string[] = [];
  for (const account of new Set(own.flatMap((row) => row.account ?? []))) {
    const history = await linkHistory(db, shopId, account);
    const isLatest = history.find(({ actor }) => !actor)?.member_id === memberId;
    if (isLatest && history.some((row) => row.member_id && row.member_id !== memberId)) taken.push(account);
  }
  return taken;
}

/** Whether a link rests on staff's word alone, and so may be a mistake. */
export async function isOnlyVouchedFor(db: Ledger, { shop_id, account, member_id }: Link): Promise<boolean> {
  return restsOnStaff(await linkHistory(db, shop_id, account), member_id);
}

function linkHistory(db: Ledger, shopId: string, account: string): Promise<AuditRow[]> {
  return findRows(
    db,
    "audit",
    { shop_id: shopId, account, action: ["linked", "unlinked", "erased"] },
    { newestBy: "id" },
  );
}

function restsOnStaff(history: AuditRow[], memberId: string): boolean {
  const made = history.filter(({ action }) => action === "linked");
  return Boolean(made[0]?.actor) && !made.some((row) => row.member_id === memberId && !row.actor);
}
