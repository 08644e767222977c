import type { Selectable } from "kysely";
import { DAY } from "../base/clock.ts";
import { findRow, inBatches } from "../storage/rows.ts";
import { newestFirst, type Position, type Slice } from "../storage/slice.ts";
import type { EventsTable, Ledger } from "../storage/tables.ts";

type EventRow = Selectable<EventsTable>;
export type ListedEvent = Omit<EventRow, "event" | "payload" | "key" | "shop_id">;

interface EventFilter {
  kind?: string;
  product?: string;
  account?: string;
}

/** Newest first. */
export async function listEvents(
  db: Ledger,
  shopId: string,
  { kind, product, account }: EventFilter,
  position: Position<number>,
  size: number,
): Promise<Slice<ListedEvent, number>> {
  const query = db
    .selectFrom("events")
    .select(["id", "store", "kind", "product", "account", "test", "occurred_at", "received_at", "note"])
    .where((eb) => eb.and({ shop_id: shopId, kind, product, account }));
  return newestFirst(query, position, size);
}

export function eventOf(db: Ledger, shopId: string, id: number): Promise<EventRow | undefined> {
  return findRow(db, "events", { shop_id: shopId, id });
}

export const BODY_DAYS = 90;
export const REFUSAL_DAYS = 30;

/** Clears old bodies and refusals. An event keeps its key, so a repeat is still recognised. */
export async function pruneEvents(db: Ledger, now: number, stopping: AbortSignal): Promise<void> {
  const stale = db
    .selectFrom("events")
    .select("id")
    .where("event", "is not", null)
    .where("received_at", "<", now - BODY_DAYS * DAY)
    .where((eb) =>
      eb.not(
        eb.exists(
          eb.selectFrom("deliveries").select("id").whereRef("event_id", "=", "events.id").where("state", "!=", "sent"),
        ),
      ),
    )
    .limit(500);
  await inBatches(stopping, async () => {
    const result = await db
      .updateTable("events")
      .set({ event: null, payload: null })
      .where("id", "in", stale)
      .executeTakeFirst();
    return result.numUpdatedRows;
  });
  await db
    .deleteFrom("refusals")
    .where("last_at", "<", now - REFUSAL_DAYS * DAY)
    .execute();
}
