import type { Selectable } from "kysely";
import { newestFirst, type Position, type Slice } from "../storage/slice.ts";
import type { EventsTable, Ledger } from "../storage/tables.ts";

type EventRow = Selectable<EventsTable>;
export type ListedEvent = Omit<EventRow, "event" | "payload" | "key" | "shop_id">;

interface EventFilter {
  kind?: string;
  product?: string;
  userId?: string;
}

/** Newest first. */
export async function listEvents(
  db: Ledger,
  shopId: string,
  { kind, product, userId }: EventFilter,
  position: Position<number>,
  size: number,
): Promise<Slice<ListedEvent, number>> {
  const query = db
    .selectFrom("events")
    .select(["id", "store", "kind", "product", "user_id", "test", "occurred_at", "received_at", "note"])
    .where((eb) => eb.and({ shop_id: shopId, kind, product, user_id: userId }));
  return newestFirst(query, position, size);
}

export function eventOf(db: Ledger, shopId: string, id: number): Promise<EventRow | undefined> {
  return db
    .selectFrom("events")
    .selectAll()
    .where((eb) => eb.and({ shop_id: shopId, id }))
    .executeTakeFirst();
}
