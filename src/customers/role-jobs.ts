import { randomUUID } from "node:crypto";
import type { ShopTransaction } from "../shops/transaction.ts";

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
