import type { Selectable } from "kysely";
import { accountLink } from "../marketplaces/accounts.ts";
import { marketplaceOf } from "../marketplaces/index.ts";
import { COLORS, type RichText, type Span } from "../messages/card.ts";
import { member, rich, role } from "../messages/text/rich.ts";
import { tellStaff } from "../outbox/enqueue.ts";
import { titleOf } from "../shops/products.ts";
import type { Shop } from "../shops/shop.ts";
import type { ShopTransaction } from "../shops/transaction.ts";
import type { AuditTable, Ledger } from "../storage/tables.ts";

export type AuditRow = Selectable<AuditTable>;

/** `discord:<id>`, `slack:<id>` or `operator`. */
export type Actor = string;

interface Words {
  who: Span;
  user: Span;
  product: string;
  role: Span;
  detail: string;
  marketplace: string;
}

const SENTENCES = {
  linked: (w: Words) => rich`${w.who} was linked to ${w.user}`,
  unlinked: (w: Words) => rich`${w.who} was unlinked from ${w.user}`,
  claimed: (w: Words) => rich`${w.who} claimed the key ${w.detail} for **${w.product}**`,
  "claimed-provisionally": (w: Words) =>
    rich`${w.who} claimed the key ${w.detail} for **${w.product}** provisionally, because ${w.marketplace} is down`,
  "key-confirmed": (w: Words) => rich`The key ${w.detail} of ${w.who} for **${w.product}** was confirmed`,
  "key-lapsed": (w: Words) => rich`The key ${w.detail} of ${w.who} for **${w.product}** no longer counts`,
  "purchase-lapsed": (w: Words) => rich`${w.marketplace} says that ${w.who} no longer owns **${w.product}**`,
  "purchase-reinstated": (w: Words) => rich`${w.marketplace} says that ${w.who} owns **${w.product}** again`,
  "purchase-overtaken": (w: Words) =>
    rich`A purchase of **${w.product}** by ${w.who} arrived late. It has been refunded since, so it earns no role`,
  "key-released": (w: Words) => rich`The key ${w.detail} of ${w.who} for **${w.product}** was released`,
  granted: (w: Words) => rich`${w.who} was granted **${w.product}**: ${w.detail}`,
  revoked: (w: Words) => rich`**${w.product}** was revoked from ${w.who}: ${w.detail}`,
  restored: (w: Words) => rich`**${w.product}** was restored to ${w.who}`,
  "transferred-out": (w: Words) => rich`${w.who} handed all purchases and keys to another account`,
  "transferred-in": (w: Words) => rich`${w.who} received all purchases and keys of another account`,
  "role-given": (w: Words) => rich`${w.who} got ${w.role}`,
  "role-removed": (w: Words) => rich`${w.who} lost ${w.role}${w.detail && ` (${w.detail})`}`,
  "role-withheld": (w: Words) => rich`${w.role} is withheld from ${w.who}, who has a role that suspends it`,
  "unproven-removed": (w: Words) => rich`Roles are being removed from ${w.detail} who did not link by the date`,
  erased: () => rich`A member had their data erased`,
} satisfies Record<string, (words: Words) => RichText>;

export interface AuditEntry {
  action: keyof typeof SENTENCES;
  memberId?: string;
  account?: string | null;
  product?: string;
  roleId?: string;
  actor?: Actor;
  detail?: string;
}

/** Writes the entries to the audit log, and tells staff of them in one message. They concern one member. Bulk work waits for its summary. */
export async function audit(tx: ShopTransaction, ...entries: AuditEntry[]): Promise<void> {
  if (entries.length === 0) return;
  const body = (await auditQuietly(tx, ...entries)).flatMap((row) => describeAudit(tx.shop, row));
  if (!tx.bulk) await tellStaff(tx, { color: COLORS.quiet, body }, entries[0]?.memberId);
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

export function describeAudit(shop: Shop, row: Omit<AuditRow, "id">): RichText {
  const user = accountLink(row.account ?? "");
  const sentence = SENTENCES[row.action as AuditEntry["action"]]({
    who: row.member_id ? member(row.member_id) : row.account ? user : { text: "an erased member" },
    user,
    product: titleOf(shop, row.product ?? ""),
    role: roleMention(shop, row.role_id ?? ""),
    detail: row.detail ?? "",
    marketplace: marketplaceOf(row.product ?? "").name,
  });
  return row.actor ? rich`${sentence} (by ${actorSpan(row.actor)})` : sentence;
}

function actorSpan(actor: Actor): Span {
  const [platform, id] = actor.split(":");
  return id ? { mention: platform === "slack" ? "slack-user" : "member", id } : { text: `the ${actor}` };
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

/** Slack and the terminal show the name that the role had when its newest rule was added. */
export function roleMention(shop: Shop, roleId: string): Span {
  return role(roleId, shop.roleRules.findLast((rule) => rule.roleId === roleId)?.roleName);
}
