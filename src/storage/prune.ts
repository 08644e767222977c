import { setImmediate as nextTurn } from "node:timers/promises";
import { DAY } from "../clock.ts";
import type { Ledger } from "./tables.ts";

export const BODY_DAYS = 90;
export const REFUSAL_DAYS = 30;

const BATCH = 500;

/** Clears old event bodies and whatever has expired. An event keeps its key, so a repeat is still recognised. */
export async function prune(db: Ledger, now: number, stopping: AbortSignal): Promise<void> {
  const cutoff = now - BODY_DAYS * DAY;
  const stale = db
    .selectFrom("events")
    .select("id")
    .where("event", "is not", null)
    .where("received_at", "<", cutoff)
    .where((eb) =>
      eb.not(
        eb.exists(
          eb.selectFrom("deliveries").select("id").whereRef("event_id", "=", "events.id").where("state", "!=", "sent"),
        ),
      ),
    )
    .limit(BATCH);
  await inBatches(stopping, async () => {
    const result = await db
      .updateTable("events")
      .set({ event: null, payload: null })
      .where("id", "in", stale)
      .executeTakeFirst();
    return result.numUpdatedRows;
  });
  const posted = db.selectFrom("deliveries").select("id").where("sent_at", "<", cutoff).limit(BATCH);
  await inBatches(stopping, async () => {
    const result = await db.deleteFrom("deliveries").where("id", "in", posted).executeTakeFirst();
    return result.numDeletedRows;
  });
  await db
    .deleteFrom("refusals")
    .where("last_at", "<", now - REFUSAL_DAYS * DAY)
    .execute();
  for (const table of ["allowances", "link_attempts", "sign_ins"] as const) {
    await db.deleteFrom(table).where("expires_at", "<", now).execute();
  }
}

async function inBatches(stopping: AbortSignal, batch: () => Promise<bigint>): Promise<void> {
  while (!stopping.aborted && (await batch()) > 0) await nextTurn();
}
