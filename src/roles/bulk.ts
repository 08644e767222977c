import { setImmediate as nextTurn } from "node:timers/promises";
import { type AuditEntry, auditQuietly, roleMention } from "../customers/audit.ts";
import { allMembers } from "../customers/records.ts";
import { inBulk, requestRoles } from "../customers/role-jobs.ts";
import { type Card, COLORS, type RichText } from "../messages/card.ts";
import { count, done } from "../messages/replies.ts";
import { member, rich } from "../messages/text/rich.ts";
import { tellStaff } from "../outbox/enqueue.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { clearState, readState, writeState } from "../shops/state.ts";
import { inShop, type ShopTransaction } from "../shops/transaction.ts";
import { findRow } from "../storage/rows.ts";
import type { Ledger } from "../storage/tables.ts";

const JOBS_PER_COMMIT = 500;

/** The detail by which the summary finds its entries in the audit log. */
const IN_BULK = "in a change to many members";

const VERBS: Record<string, string> = {
  "role-given": "got",
  "role-removed": "lost",
  "role-withheld": "had to give up",
};

export interface QueueProgress {
  left: number;
  total: number;
}

export async function requestAllRoles(services: Services, shop: Shop): Promise<void> {
  await requestInBulk(services, shop, await allMembers(services.db, shop.id));
}

export async function requestInBulk(services: Services, shop: Shop, members: string[]): Promise<void> {
  for (let from = 0; from < members.length; from += JOBS_PER_COMMIT) {
    await inShop(services, shop, async (tx) => {
      await requestRoles(inBulk(tx), members.slice(from, from + JOBS_PER_COMMIT));
      if (from + JOBS_PER_COMMIT >= members.length) await measureQueue(tx);
    });
    await nextTurn();
  }
}

/** Notes how long the queue has become, which is what progress is measured against. */
export async function measureQueue({ db, shop }: ShopTransaction): Promise<void> {
  const { left } = await queueProgress(db, shop.id);
  if (left > 0) await writeState(db, shop.id, "bulk-roles-total", left);
}

/** Bulk jobs that Discord refused or failed are not counted. They wait apart, and `/doctor` names them. */
export async function queueProgress(db: Ledger, shopId: string): Promise<QueueProgress> {
  const { left } = await db
    .selectFrom("role_jobs")
    .select((eb) => eb.fn.countAll<number>().as("left"))
    .where((eb) => eb.and({ shop_id: shopId, bulk: 1, due_at: 0 }))
    .executeTakeFirstOrThrow();
  return { left, total: Math.max(left, (await readState(db, shopId, "bulk-roles-total")) ?? 0) };
}

/** A reply that goes on to say how far the queue is, with a button to look again. */
export async function withProgress({ db }: Services, shop: Shop, intro: RichText = []): Promise<Card> {
  const { left, total } = await queueProgress(db, shop.id);
  if (left === 0)
    return done(
      intro.length > 0
        ? intro
        : rich`Nothing is queued any more. The staff channel has a summary of what changed, and \`/doctor\` names anything that Discord refused.`,
    );
  const wait = left < 60 ? "less than a minute" : `about ${count(Math.ceil(left / 60), "minute")}`;
  const queue = rich`Role changes are queued: ${total - left} of ${count(total, "member")} done. Discord allows about one change a second, so the rest should take ${wait}. New purchases and refunds go first, and the staff channel gets one summary.`;
  return done([...intro, ...queue], [{ label: "Show progress", step: "role:progress" }]);
}

/** Writes the entry to the audit log, and leaves it to the summary to tell staff. */
export async function auditInBulk(tx: ShopTransaction, entry: AuditEntry): Promise<void> {
  const { db, shop } = tx;
  if ((await readState(db, shop.id, "bulk-roles-after")) === undefined) {
    const last = await findRow(db, "audit", { shop_id: shop.id }, { newestBy: "id" });
    await writeState(db, shop.id, "bulk-roles-after", last?.id ?? 0);
  }
  await auditQuietly(tx, { ...entry, detail: IN_BULK });
}

/** Once no bulk job is left, tells staff in one message what they changed. It waits until none came for `quietMs`. */
export async function summarizeBulk(services: Services, shop: Shop, quietMs = 0): Promise<void> {
  if (await findRow(services.db, "role_jobs", { shop_id: shop.id, bulk: 1, due_at: 0 })) return;
  await inShop(services, shop, async (tx) => {
    await clearState(tx.db, shop.id, "bulk-roles-total");
    const after = await readState(tx.db, shop.id, "bulk-roles-after");
    if (after === undefined) return;
    const changes = await tx.db
      .selectFrom("audit")
      .select(({ fn }) => [
        "action",
        "role_id",
        fn.count<number>("member_id").distinct().as("members"),
        fn.min<string>("member_id").as("first"),
        fn.max<string>("member_id").as("last"),
        fn.max<number>("at").as("at"),
      ])
      .where((eb) => eb.and({ shop_id: shop.id, detail: IN_BULK }))
      .where("id", ">", after)
      .groupBy(["action", "role_id"])
      .orderBy("action")
      .orderBy("role_id")
      .execute();
    if (quietMs > 0 && changes.some(({ at }) => at > tx.now - quietMs)) return;
    await clearState(tx.db, shop.id, "bulk-roles-after");
    if (changes.length === 0) return;
    // A message can be erased with one member only, so it names nobody if it is about several.
    const [someone, ...others] = new Set(changes.flatMap(({ first, last }) => [first, last]));
    const only = others.length === 0 ? someone : undefined;
    const body = changes.flatMap(
      ({ action, role_id, members }) =>
        rich`${only ? member(only) : count(members, "member")} ${VERBS[action] ?? ""} ${roleMention(tx.shop, role_id ?? "")}.`,
    );
    if (!only) body.push(...rich`Each change is in that member's history, which \`/customer lookup\` shows.`);
    await tellStaff(tx, { title: "Roles were updated", color: COLORS.quiet, body }, only);
  });
}
