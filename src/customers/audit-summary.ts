import { sql } from "kysely";
import { COLORS, type RichText, type Span } from "../messages/card.ts";
import { count } from "../messages/replies.ts";
import { rich } from "../messages/text/rich.ts";
import { postToFeed } from "../outbox/enqueue.ts";
import { titleOf } from "../shops/products.ts";
import type { ShopTransaction } from "../shops/transaction.ts";
import { type AuditEntry, describeAudit, roleMention } from "./audit.ts";

/** Written into the statement, so that the partial index is used. */
const AWAITING = sql<boolean>`awaits_summary > 0`;
const MOST_SENTENCES = 50;

interface Words {
  who: string;
  role: Span;
  product: string;
}

const TOTALS: Partial<Record<AuditEntry["action"], (words: Words) => RichText>> = {
  "role-given": (w) => rich`${w.who} got ${w.role}.`,
  "role-removed": (w) => rich`${w.who} lost ${w.role}.`,
  "role-withheld": (w) => rich`${w.role} is withheld from ${w.who}.`,
  "purchase-lapsed": (w) => rich`The purchase of **${w.product}** ended for ${w.who}.`,
  "purchase-reinstated": (w) => rich`The purchase of **${w.product}** counts again for ${w.who}.`,
  "key-lapsed": (w) => rich`The key for **${w.product}** ended for ${w.who}.`,
  "key-confirmed": (w) => rich`The key for **${w.product}** was confirmed for ${w.who}.`,
};

/** Tells staff in one message of all that bulk work has put in the audit log, unless an entry is under `quietMs` old. */
export async function postSummary(tx: ShopTransaction, quietMs = 0): Promise<void> {
  const { db, shop } = tx;
  const awaiting = db.selectFrom("audit").where("shop_id", "=", shop.id).where(AWAITING);
  const who = sql<string>`coalesce(member_id, account)`;
  const totals = await awaiting
    .select(({ fn }) => [
      "action",
      "role_id",
      "product",
      fn.count<number>(who).distinct().as("people"),
      fn.count<number>("member_id").distinct().as("members"),
      fn.min<string>(who).as("first"),
      fn.max<string>(who).as("last"),
      fn.max<number>("at").as("at"),
    ])
    .groupBy(["action", "role_id", "product"])
    .orderBy((eb) => eb.fn.min("id"))
    .execute();
  if (totals.length === 0 || (quietMs > 0 && totals.some(({ at }) => at > tx.now - quietMs))) return;

  // A message can be erased with one member only, so it names nobody if it is about several.
  if (new Set(totals.flatMap(({ first, last }) => [first, last])).size === 1) {
    const rows = await awaiting.selectAll().orderBy("id").limit(MOST_SENTENCES).execute();
    const body = rows.flatMap((row) => describeAudit(shop, row));
    await postToFeed(tx, "roles", { color: COLORS.quiet, body }, rows[0]?.member_id ?? undefined);
  } else {
    const lines = totals.flatMap(({ action, role_id, product, people, members }) => {
      const words = {
        who: count(people, members === people ? "member" : "buyer"),
        role: roleMention(shop, role_id ?? ""),
        product: titleOf(shop, product ?? ""),
      };
      return TOTALS[action as AuditEntry["action"]]?.(words) ?? rich`The records of ${words.who} changed.`;
    });
    const body = [...lines, ...rich`Each change is in that customer's history, which \`/customer lookup\` shows.`];
    await postToFeed(tx, "roles", { title: "Customers were updated", color: COLORS.quiet, body });
  }
  await db.updateTable("audit").set({ awaits_summary: 0 }).where("shop_id", "=", shop.id).where(AWAITING).execute();
}
