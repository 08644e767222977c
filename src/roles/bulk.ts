import { setImmediate as nextTurn } from "node:timers/promises";
import { postSummary } from "../customers/audit-summary.ts";
import { membersAfter } from "../customers/records.ts";
import { queueRoleJobs } from "../customers/role-jobs.ts";
import type { Card, RichText } from "../messages/card.ts";
import { count, done } from "../messages/replies.ts";
import { rich } from "../messages/text/rich.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { clearState, readState, writeState } from "../shops/state.ts";
import { inBulk, inShop, type ShopTransaction } from "../shops/transaction.ts";
import { findRow } from "../storage/rows.ts";
import type { Ledger } from "../storage/tables.ts";

const JOBS_PER_COMMIT = 500;

/** Bulk jobs that Discord refused or failed wait apart from these, and `/doctor` names them. */
const QUEUED = { bulk: 1, due_at: 0 };

/** Queues the first members. The lane queues the rest as it goes, so that nobody waits for a large shop. */
export function requestAllRoles(services: Services, shop: Shop): Promise<void> {
  return inShop(services, shop, (tx) => queueSome(tx, { after: "", count: 0 }));
}

/** For the lane, before each job. Since it adds far more jobs than one, the queue cannot run dry before the end. */
export async function queueMore(services: Services, shop: Shop): Promise<void> {
  if (!(await readState(services.db, shop.id, "queueing-roles"))) return;
  await inShop(services, shop, async (tx) => {
    const reached = await readState(tx.db, shop.id, "queueing-roles");
    if (reached) await queueSome(tx, reached);
  });
}

async function queueSome(tx: ShopTransaction, reached: { after: string; count: number }): Promise<void> {
  const members = await membersAfter(tx.db, tx.shop.id, reached.after, JOBS_PER_COMMIT);
  const [after, count] = [members[JOBS_PER_COMMIT - 1], reached.count + members.length];
  await queueRoleJobs(inBulk(tx), members);
  if (members.length > 0) await expectSummary(tx, count);
  if (after === undefined) await clearState(tx.db, tx.shop.id, "queueing-roles");
  else await writeState(tx.db, tx.shop.id, "queueing-roles", { after, count });
}

export async function requestInBulk(services: Services, shop: Shop, members: string[]): Promise<void> {
  for (let from = 0; from < members.length; from += JOBS_PER_COMMIT) {
    await inShop(services, shop, async (tx) => {
      await queueRoleJobs(inBulk(tx), members.slice(from, from + JOBS_PER_COMMIT));
      await expectSummary(tx, members.length);
    });
    await nextTurn();
  }
}

/** Has the lane post the summary when the queue is empty. Progress is measured against `total`. */
export async function expectSummary({ db, shop }: ShopTransaction, total: number): Promise<void> {
  const running = (await readState(db, shop.id, "bulk-roles-total")) ?? 0;
  await writeState(db, shop.id, "bulk-roles-total", Math.max(running, total));
}

/** For the lane, after each bulk job. Work that nobody has ended, such as a running re-check, is not summed up yet. */
export async function summarizeIfDone(services: Services, shop: Shop): Promise<void> {
  if (await findRow(services.db, "role_jobs", { shop_id: shop.id, ...QUEUED })) return;
  await inShop(services, shop, async (tx) => {
    if ((await readState(tx.db, shop.id, "bulk-roles-total")) !== undefined) await end(tx);
  });
}

/** Ends work that was done `inBulk`. Staff get its summary now, or when its queued changes are made. */
export function endBulk(services: Services, shop: Shop, quietMs = 0): Promise<void> {
  return inShop(services, shop, (tx) => end(tx, quietMs));
}

async function end(tx: ShopTransaction, quietMs = 0): Promise<void> {
  const { left } = await queueProgress(tx.db, tx.shop.id);
  if (left > 0) return quietMs > 0 ? undefined : expectSummary(tx, left);
  await clearState(tx.db, tx.shop.id, "bulk-roles-total");
  await postSummary(tx, quietMs);
}

async function queueProgress(db: Ledger, shopId: string): Promise<{ left: number; total: number }> {
  const { left } = await db
    .selectFrom("role_jobs")
    .select((eb) => eb.fn.countAll<number>().as("left"))
    .where((eb) => eb.and({ shop_id: shopId, ...QUEUED }))
    .executeTakeFirstOrThrow();
  return { left, total: Math.max(left, (await readState(db, shopId, "bulk-roles-total")) ?? 0) };
}

/** How far the queue is, or nothing if it is empty. */
export async function describeQueue({ db, shops }: Services, { id }: Shop): Promise<string | undefined> {
  const ending = "New purchases and refunds go first, and the staff channel gets one summary.";
  if (shops.get(id)?.retiring.length || (await readState(db, id, "queueing-roles")))
    return `Shopbell is going through your members and queueing their role changes. ${ending}`;
  const { left, total } = await queueProgress(db, id);
  if (left === 0) return undefined;
  const wait = left < 60 ? "less than a minute" : `about ${count(Math.ceil(left / 60), "minute")}`;
  return `Role changes are queued: ${total - left} of ${count(total, "member")} done. Discord allows about one change a second, so the rest should take ${wait}. ${ending}`;
}

/** A reply that goes on to say how far the queue is, with a button to look again. */
export async function withProgress(services: Services, shop: Shop, intro: RichText = []): Promise<Card> {
  const queue = await describeQueue(services, shop);
  if (queue) return done([...intro, ...rich`${queue}`], [{ label: "Show progress", step: "role:progress" }]);
  return done(
    intro.length > 0
      ? intro
      : rich`Nothing is queued any more. The staff channel has a summary of what changed, and \`/doctor\` names anything that Discord refused.`,
  );
}
