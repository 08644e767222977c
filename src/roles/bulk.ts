import { setImmediate as nextTurn } from "node:timers/promises";
import { postSummary } from "../customers/audit-summary.ts";
import { allMembers } from "../customers/records.ts";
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

export async function requestAllRoles(services: Services, shop: Shop): Promise<void> {
  await requestInBulk(services, shop, await allMembers(services.db, shop.id));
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

export async function queueProgress(db: Ledger, shopId: string): Promise<{ left: number; total: number }> {
  const { left } = await db
    .selectFrom("role_jobs")
    .select((eb) => eb.fn.countAll<number>().as("left"))
    .where((eb) => eb.and({ shop_id: shopId, ...QUEUED }))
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
