import { randomUUID } from "node:crypto";
import type { Selectable } from "kysely";
import type { ShopTransaction } from "../shops/transaction.ts";
import { deleteRows } from "../storage/rows.ts";
import type { Ledger, RoleJobsTable } from "../storage/tables.ts";

/**
 * Asks for the members' roles to be reconciled, in the same commit as the facts that changed.
 * `bulk` work queues behind single changes, so that a refund never waits for a whole server.
 */
export async function requestRoles(tx: ShopTransaction, memberIds: string[], { bulk = false } = {}): Promise<void> {
  const fresh = { ticket: randomUUID(), attempts: 0, due_at: bulk ? 1 : 0 };
  const rows = [...new Set(memberIds)].map((memberId) => ({ shop_id: tx.shop.id, member_id: memberId, ...fresh }));
  if (rows.length === 0) return;
  await tx.db
    .insertInto("role_jobs")
    .values(rows)
    .onConflict((conflict) =>
      conflict.columns(["shop_id", "member_id"]).doUpdateSet((eb) => ({
        ...fresh,
        due_at: eb.case().when("role_jobs.due_at", "=", 0).then(eb.lit(0)).else(eb.ref("excluded.due_at")).end(),
      })),
    )
    .execute();
  tx.wake("roles", tx.shop.id);
}

export type RoleJob = Selectable<RoleJobsTable>;

/** Ends the job, or postpones it. One that was asked for again meanwhile has a new ticket, and stays as it is. */
export async function settleRoleJob(
  db: Ledger,
  job: Pick<RoleJob, "shop_id" | "member_id" | "ticket">,
  retry?: Pick<RoleJob, "attempts" | "due_at">,
): Promise<void> {
  if (!retry) return void (await deleteRows(db, "role_jobs", job));
  await db
    .insertInto("role_jobs")
    .values({ ...job, ...retry })
    .onConflict((conflict) =>
      conflict.columns(["shop_id", "member_id"]).doUpdateSet(retry).where("role_jobs.ticket", "=", job.ticket),
    )
    .execute();
}
