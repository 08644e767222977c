import { randomUUID } from "node:crypto";
import type { Selectable } from "kysely";
import type { ShopTransaction } from "../shops/transaction.ts";
import { deleteRows } from "../storage/rows.ts";
import type { Ledger, RoleJobsTable } from "../storage/tables.ts";
import { memberSubject } from "./records.ts";

export type RoleJob = Selectable<RoleJobsTable>;

/** Asks for the members' roles to be reconciled, in the same commit as the facts that changed. */
export function requestRoles(tx: ShopTransaction, memberIds: string[]): Promise<void> {
  for (const memberId of memberIds) tx.touch(memberSubject(memberId));
  return queueRoleJobs(tx, memberIds);
}

/** For members whose own records are as they were, such as after a change of rules. */
export async function queueRoleJobs(tx: ShopTransaction, memberIds: string[]): Promise<void> {
  const fresh = { ticket: randomUUID(), attempts: 0, due_at: 0 };
  const place = { bulk: tx.bulk ? 1 : 0, asked_at: tx.now };
  const rows = [...new Set(memberIds)].map((id) => ({ shop_id: tx.shop.id, member_id: id, ...fresh, ...place }));
  if (rows.length === 0) return;
  await tx.db
    .insertInto("role_jobs")
    .values(rows)
    // A job that is waiting already can move up, but never back.
    .onConflict((conflict) =>
      conflict.columns(["shop_id", "member_id"]).doUpdateSet(tx.bulk ? fresh : { ...fresh, bulk: 0 }),
    )
    .execute();
  tx.wake("roles", tx.shop.id);
}

/** A job that was asked for again meanwhile has a new ticket, and stays as it is. */
export async function endRoleJob(db: Ledger, { shop_id, member_id, ticket }: RoleJob): Promise<void> {
  await deleteRows(db, "role_jobs", { shop_id, member_id, ticket });
}

/** Stores a job that is not finished, unless it was asked for again meanwhile. */
export async function keepRoleJob(db: Ledger, job: RoleJob): Promise<void> {
  const { attempts, due_at, bulk } = job;
  await db
    .insertInto("role_jobs")
    .values(job)
    .onConflict((conflict) =>
      conflict
        .columns(["shop_id", "member_id"])
        .doUpdateSet({ attempts, due_at, bulk })
        .where("role_jobs.ticket", "=", job.ticket),
    )
    .execute();
}
