import type { Selectable } from "kysely";
import type { ShopTransaction } from "../shops/transaction.ts";
import type { AuditTable, Ledger } from "../storage/tables.ts";
import { type AuditEntry, describeAudit } from "./audit-words.ts";
import { tellOfEntries } from "./telling/tell.ts";

export { type Actor, type AuditEntry, describeAudit, roleMention } from "./audit-words.ts";

export type AuditRow = Selectable<AuditTable>;

/** Writes the entries to the audit log, and tells staff of them in one message, with the roles that follow. Bulk work waits for its summary. */
export async function audit(tx: ShopTransaction, ...entries: AuditEntry[]): Promise<void> {
  if (entries.length === 0) return;
  const body = (await auditQuietly(tx, ...entries)).flatMap((row) => describeAudit(tx.shop, row));
  if (!tx.bulk) await tellOfEntries(tx, entries, body);
}

/** Writes to the audit log alone, for what staff hear of in another way. */
export async function auditQuietly(tx: ShopTransaction, ...entries: AuditEntry[]): Promise<Omit<AuditRow, "id">[]> {
  const rows = entries.map((entry) => ({
    shop_id: tx.shop.id,
    at: tx.now,
    action: entry.action,
    actor: entry.actor ?? null,
    member_id: entry.memberId ?? null,
    account: entry.account ?? null,
    product: entry.product ?? null,
    role_id: entry.roleId ?? null,
    detail: entry.detail?.replaceAll("\0", "").slice(0, 500) ?? null,
    awaits_summary: tx.bulk ? 1 : 0,
  }));
  if (rows.length > 0) await tx.db.insertInto("audit").values(rows).execute();
  return rows;
}

/** Newest first. */
export async function historyOf(
  db: Ledger,
  shopId: string,
  of: { memberId?: string; accounts?: { account: string }[] },
  most: number,
): Promise<AuditRow[]> {
  const by = (column: "member_id" | "account", id?: string): Promise<AuditRow[]> | AuditRow[] =>
    id
      ? db
          .selectFrom("audit")
          .selectAll()
          .where("shop_id", "=", shopId)
          .where(column, "=", id)
          .orderBy("id", "desc")
          .limit(most)
          .execute()
      : [];
  const rows = await by("member_id", of.memberId);
  for (const { account } of of.accounts ?? []) rows.push(...(await by("account", account)));
  return [...new Map(rows.map((row) => [row.id, row])).values()].sort((a, b) => b.id - a.id).slice(0, most);
}

/** Newest first, from below the entry `after`. */
export function settingChanges(db: Ledger, shopId: string, most: number, after?: number): Promise<AuditRow[]> {
  const all = db
    .selectFrom("audit")
    .selectAll()
    .where("shop_id", "=", shopId)
    .where("member_id", "is", null)
    .where("action", "=", "setting-changed");
  return (after ? all.where("id", "<", after) : all).orderBy("id", "desc").limit(most).execute();
}
