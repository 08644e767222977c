import type { Selectable } from "kysely";
import { messageOf } from "../base/problem.ts";
import { backoff } from "../base/wait.ts";
import { applyBuyerEvent } from "../customers/purchases.ts";
import { COLORS } from "../messages/card.ts";
import { rich } from "../messages/text/rich.ts";
import { tellStaff } from "../outbox/enqueue.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop } from "../shops/transaction.ts";
import { updateRows } from "../storage/rows.ts";
import type { InboxTable } from "../storage/tables.ts";
import { type Arrival, setAside, take } from "./record.ts";

export type InboxRow = Selectable<InboxTable>;

const MOST_ATTEMPTS = 5;
/** The `attempts` of a row that could not even be set aside. Its lane passes over it until the next start. */
export const PARKED = -1;

export const arrivalOf = (row: InboxRow): Arrival => ({ ...row, event: JSON.parse(row.event) });

/** Returns how long to wait before the event's next attempt, or nothing once it is out of the way. */
export async function handleFailure(
  services: Services,
  shop: Shop,
  row: InboxRow,
  error: unknown,
): Promise<number | undefined> {
  if (isStorageTrouble(error)) throw error;
  const attempts = row.attempts + 1;
  // While the database is away this fails too, so an outage uses up no attempt.
  await updateRows(services.db, "inbox", { id: row.id }, { attempts });
  if (attempts < MOST_ATTEMPTS && !isLasting(error)) {
    services.log.warn(`An event of the shop ${shop.id} will be tried again: ${messageOf(error)}`);
    return backoff(row.attempts);
  }
  services.log.error(`Could not act on an event of the shop ${shop.id}: ${messageOf(error)}`);
  await giveUp(services, shop, row);
  return undefined;
}

/** It may be only the announcement that fails, and a refund must count all the same. */
const keepFacts: typeof setAside = async (tx, eventId, event, ...rest) => {
  if (event.kind !== "unknown" && !event.test && "userId" in event) await applyBuyerEvent(tx, event);
  return setAside(tx, eventId, event, ...rest);
};

/** Saves as much of the event as can be saved. */
async function giveUp(services: Services, shop: Shop, row: InboxRow): Promise<void> {
  for (const action of [keepFacts, setAside]) {
    try {
      return await inShop(services, shop, (tx) => take(tx, [arrivalOf(row)], action));
    } catch (error) {
      if (isStorageTrouble(error)) throw error;
    }
  }
  await updateRows(services.db, "inbox", { id: row.id }, { attempts: PARKED });
  await inShop(services, shop, (tx) =>
    tellStaff(tx, {
      title: "An event could not be acted on",
      color: COLORS.bad,
      body: rich`It is kept, and is tried again when the bot restarts. Run \`/role sync\` to bring roles up to date, and please report this as a bug.`,
    }),
  );
}

const codeOf = (error: unknown): string => (error instanceof Error && "code" in error ? String(error.code) : "");

/** A full disk, a lock or a lost connection says nothing about the event, which waits for as long as it takes. */
function isStorageTrouble(error: unknown): boolean {
  return /^SQLITE_(FULL|IOERR|BUSY|LOCKED|READONLY|CANTOPEN|NOMEM)|^(08|25|40|53|55|57|58)\w{3}$/.test(codeOf(error));
}

/** A fault in our own code, or a value that PostgreSQL will never take. */
function isLasting(error: unknown): boolean {
  return error instanceof TypeError || error instanceof RangeError || /^(22|54)\w{3}$/.test(codeOf(error));
}
