import type { Selectable } from "kysely";
import { rememberRelease } from "../announcements/releases.ts";
import { targetsFor } from "../announcements/routes.ts";
import { COLORS } from "../chat/card.ts";
import { rich } from "../chat/text/rich.ts";
import { applyBuyerEvent } from "../customers/purchases.ts";
import type { LaneStep, LaneWork } from "../lanes.ts";
import { isRelease, type ShopEvent } from "../marketplaces/events.ts";
import { enqueue, tellStaff } from "../outbox/enqueue.ts";
import { messageOf } from "../problem.ts";
import type { Services } from "../services.ts";
import { learnProducts } from "../shops/products.ts";
import type { Shop } from "../shops/shop.ts";
import { writeState } from "../shops/state.ts";
import { inShop, type ShopTransaction } from "../shops/transaction.ts";
import type { InboxTable } from "../storage/tables.ts";
import { countEvents } from "./daily-counts.ts";
import { INBOX_LANE, type Inbox } from "./inbox.ts";

type Arrival = Omit<Selectable<InboxTable>, "event"> & { event: ShopEvent };

const BATCH = 100;
/** In a flood, answering comes first: what is stored can wait, and a sender that times out may never retry. */
const CROWDED_PAUSE_MS = 500;

/** Turns acknowledged webhooks into events, facts and deliveries. */
export function inboxWork(services: Services, inbox: Inbox): LaneWork {
  let resumeAt = 0;
  return {
    name: "inbox",
    waiting: async () => [INBOX_LANE],
    async step(): Promise<LaneStep> {
      if (inbox.crowded() && performance.now() < resumeAt && !services.stopping.aborted) return 25;
      const arrivals = await nextArrivals(services);
      if (arrivals.length === 0) return "done";
      const shopIds = [...new Set(arrivals.map((arrival) => arrival.shop_id))];
      const results = await Promise.allSettled(
        shopIds.map((id) =>
          processShop(
            services,
            id,
            arrivals.filter((arrival) => arrival.shop_id === id),
          ),
        ),
      );
      for (const result of results) if (result.status === "rejected") throw result.reason;
      resumeAt = performance.now() + CROWDED_PAUSE_MS;
      return "more";
    },
  };
}

async function nextArrivals({ db, shops }: Services): Promise<Arrival[]> {
  const paused = shops.entries().flatMap(({ shop, damage }) => (damage ? [shop.id] : []));
  const rows = await db
    .selectFrom("inbox")
    .selectAll()
    .$if(paused.length > 0, (query) => query.where("shop_id", "not in", paused))
    .orderBy("id")
    .limit(BATCH)
    .execute();
  return rows.map((row) => ({ ...row, event: JSON.parse(row.event) }));
}

async function processShop(services: Services, shopId: string, arrivals: Arrival[]): Promise<void> {
  if (!services.shops.entry(shopId)) await services.shops.reload(shopId);
  const entry = services.shops.entry(shopId);
  if (!entry) return void (await services.db.deleteFrom("inbox").where("shop_id", "=", shopId).execute());
  if (entry.damage) return;
  const products = arrivals.flatMap(({ event }) => (event.product && !event.test ? [event.product] : []));
  await learnProducts(services, entry.shop, products);
  await inShop(services, entry.shop, (tx) => take(tx, arrivals, act)).catch(() =>
    processSingly(services, entry.shop, arrivals),
  );
}

/** One event that cannot be acted on must not hold up those behind it. */
async function processSingly(services: Services, shop: Shop, arrivals: Arrival[]): Promise<void> {
  for (const arrival of arrivals) {
    try {
      await inShop(services, shop, (tx) => take(tx, [arrival], act));
    } catch (error) {
      // Storage errors pass, so those events stay in the inbox. Only a fault in our own code is set aside.
      if (!(error instanceof TypeError || error instanceof RangeError)) throw error;
      services.log.error(`Could not act on a ${arrival.event.kind} event: ${messageOf(error)}`);
      await inShop(services, shop, (tx) => take(tx, [arrival], setAside));
    }
  }
}

type Action = (tx: ShopTransaction, eventId: number, event: ShopEvent) => Promise<string | undefined>;

/** Moves arrivals out of the inbox. `action` sees each new event once, and may say why it was not announced. */
async function take(tx: ShopTransaction, arrivals: Arrival[], action: Action): Promise<void> {
  const ids = arrivals.map((arrival) => arrival.id);
  await tx.db.deleteFrom("inbox").where("id", "in", ids).execute();
  const fresh: ShopEvent[] = [];
  for (const { event, payload, received_at } of arrivals) {
    const stored = await tx.db
      .insertInto("events")
      .values({
        shop_id: tx.shop.id,
        key: `${event.store}:${event.key}`,
        store: event.store,
        kind: event.kind,
        product: event.product?.id,
        user_id: "userId" in event ? event.userId : null,
        test: Number(event.test),
        occurred_at: event.occurredAt,
        received_at,
        event: JSON.stringify(event),
        payload,
      })
      .onConflict((conflict) => conflict.columns(["shop_id", "key"]).doNothing())
      .returning("id")
      .executeTakeFirst();
    if (!stored) continue;
    const note = await action(tx, stored.id, event);
    if (note) await tx.db.updateTable("events").set({ note }).where("id", "=", stored.id).execute();
    else fresh.push(event);
  }
  await countEvents(tx, fresh);
  // PatchKit's Test button proves the set-up. Our own simulated Polymart events do not.
  const proofs = arrivals.filter(({ event }) => !event.test || event.store === "patchkit");
  for (const [store, at] of new Map(proofs.map(({ event, received_at }) => [event.store, received_at]))) {
    await writeState(tx.db, tx.shop.id, `last-${store}-webhook`, at);
  }
}

const act: Action = async (tx, eventId, event) => {
  if (event.kind === "unknown") return "Shopbell does not know this kind of event, so it was only recorded.";
  if (!event.test && "userId" in event && (await applyBuyerEvent(tx, event)) === "repeat") {
    return "This refund was announced before.";
  }
  if (!event.test && isRelease(event)) await rememberRelease(tx, eventId, event);
  await enqueue(tx, targetsFor(tx.shop, tx.config, event), { eventId });
  return undefined;
};

const setAside: Action = async (tx, eventId, event) => {
  await tellStaff(tx, {
    title: "An event could not be acted on",
    color: COLORS.bad,
    body: rich`Event ${eventId} (${event.kind}) is saved; read it with \`/dashboard\`. Run \`/role sync\` to bring roles up to date, and please report this as a bug.`,
  });
  return "Shopbell failed to act on this event. Its payload is kept.";
};
