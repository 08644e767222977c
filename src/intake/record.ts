import type { Selectable } from "kysely";
import { targetsFor } from "../announcements/routes.ts";
import { DAY } from "../base/clock.ts";
import { SIGNED_OUT } from "../customers/known-buyers.ts";
import { applyBuyerEvent } from "../customers/purchases.ts";
import { addRolesToEvent } from "../customers/telling/tell.ts";
import type { BuyerEvent, ShopEvent } from "../marketplaces/events.ts";
import { accountOf } from "../marketplaces/events.ts";
import { EVENTS, isRelease, marketplaceOf } from "../marketplaces/index.ts";
import { COLORS } from "../messages/card.ts";
import { rich } from "../messages/text/rich.ts";
import { enqueue, tellStaff } from "../outbox/enqueue.ts";
import { productOf } from "../shops/products.ts";
import { writeState } from "../shops/state.ts";
import type { ShopTransaction } from "../shops/transaction.ts";
import { deleteRows, insertRows, updateRows } from "../storage/rows.ts";
import type { InboxTable } from "../storage/tables.ts";
import { noteSale } from "./known-sales.ts";
import { actOnRelease } from "./releases.ts";
import { countEvents } from "./sales.ts";

export type Arrival = Omit<Selectable<InboxTable>, "event"> & { event: ShopEvent };

type Report = Pick<Arrival, "event" | "payload" | "received_at">;

type Action = (tx: ShopTransaction, eventId: number, event: ShopEvent) => Promise<string | undefined>;

/** Moves arrivals out of the inbox. `action` sees each new event once, and may say why it was not announced. */
export async function take(tx: ShopTransaction, arrivals: Arrival[], action: Action): Promise<void> {
  const ids = arrivals.map((arrival) => arrival.id);
  await deleteRows(tx.db, "inbox", { id: ids });
  await record(tx, arrivals, action);
}

export async function record(tx: ShopTransaction, arrivals: Report[], action: Action): Promise<void> {
  const rows = arrivals.map(({ event, payload, received_at }) => ({
    shop_id: tx.shop.id,
    key: event.key,
    store: event.store,
    kind: event.kind,
    product: event.product?.id,
    account: "userId" in event ? accountOf(event) : null,
    test: Number(event.test),
    occurred_at: event.occurredAt,
    received_at,
    event: JSON.stringify(event),
    payload,
  }));
  const stored = await insertRows(tx.db, "events", rows, { unique: ["shop_id", "key"], returning: ["key", "id"] });
  const unseen = new Map(stored.map(({ key, id }) => [key, id]));
  const fresh: ShopEvent[] = [];
  for (const { event } of arrivals) {
    const id = unseen.get(event.key);
    if (id === undefined) continue;
    unseen.delete(event.key);
    const note = await action(tx, id, event);
    if (note) await updateRows(tx.db, "events", { id }, { note });
    else fresh.push(event);
  }
  await countEvents(tx, fresh);
  await noteWebhooks(
    tx,
    arrivals.filter(({ event }) => !event.polled),
  );
}

async function noteWebhooks(tx: ShopTransaction, arrivals: Report[]): Promise<void> {
  // A marketplace's own test button proves the set-up. Our own simulated events do not.
  const proofs = arrivals.filter(
    ({ event }) => !event.test || marketplaceOf(event.store).webhook?.isFromTestButton?.(event),
  );
  for (const [store, at] of new Map(proofs.map(({ event, received_at }) => [event.store, received_at]))) {
    await writeState(tx.db, tx.shop.id, `last-${store}-webhook`, at);
  }
  const products = proofs.flatMap(({ event, received_at }): [string, number][] =>
    event.product && productOf(tx.shop, event.product.id) ? [[event.product.id, received_at]] : [],
  );
  for (const [product, at] of new Map(products)) await writeState(tx.db, tx.shop.id, `webhook:${product}`, at);
}

export const act: Action = async (tx, eventId, event) => {
  if (event.kind === "unknown") return "Shopbell does not know this kind of event, so it was only recorded.";
  // One that a list brought has changed the records already.
  const repeated = !event.test && !event.polled && "userId" in event && (await isRepeat(tx, eventId, event));
  if (repeated) return `This ${EVENTS[event.kind].means} was announced before.`;
  if (!event.test && isRelease(event)) return actOnRelease(tx, eventId, event);
  await addRolesToEvent(tx, event, await enqueue(tx, targetsFor(tx.shop, tx.config, event), { eventId }));
  return undefined;
};

/** Applies a buyer's webhook. A second report of one happening may have a nonce of its own. */
async function isRepeat(tx: ShopTransaction, eventId: number, event: BuyerEvent): Promise<boolean> {
  if ((await applyBuyerEvent(tx, event)) === "repeat") return true;
  const { means } = EVENTS[event.kind];
  if (means === "purchase") return (await noteSale(tx, event)) === "repeat";
  if (means !== "download" || event.userId === SIGNED_OUT) return false;
  const same = { shop_id: tx.shop.id, account: accountOf(event), product: event.product.id, kind: event.kind, test: 0 };
  const earlier = tx.db
    .selectFrom("events")
    .select("id")
    .where((eb) => eb.and([eb.and(same), eb.between("occurred_at", event.occurredAt - DAY, event.occurredAt + DAY)]))
    .where("id", "<", eventId);
  return (await earlier.executeTakeFirst()) !== undefined;
}

export const setAside: Action = async (tx, eventId, event) => {
  await tellStaff(tx, {
    title: "An event could not be acted on",
    color: COLORS.bad,
    body: rich`Event ${eventId} (${event.kind}) is saved; read it with \`/dashboard\`. Run \`/role sync\` to bring roles up to date, and please report this as a bug.`,
  });
  return "Shopbell failed to act on this event. Its payload is kept.";
};
