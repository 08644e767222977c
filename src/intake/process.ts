import type { LaneStep, LaneWork } from "../base/lanes.ts";
import { messageOf } from "../base/problem.ts";
import type { Services } from "../services.ts";
import { learnProducts } from "../shops/products.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop } from "../shops/transaction.ts";
import { deleteRows } from "../storage/rows.ts";
import { INBOX_LANE, type Inbox } from "./inbox.ts";
import { type Arrival, act, setAside, take } from "./record.ts";

const BATCH = 100;
/** In a flood, answering comes first: what is stored can wait, and a sender that times out may never retry. */
const CROWDED = { batch: 25, pauseMs: 500 };

/** Turns acknowledged webhooks into events, facts and deliveries. */
export function inboxWork(services: Services, inbox: Inbox): LaneWork {
  let resumeAt = 0;
  return {
    name: "inbox",
    waiting: async () => [INBOX_LANE],
    async step(): Promise<LaneStep> {
      const crowded = inbox.crowded() && !services.stopping.aborted;
      if (crowded && performance.now() < resumeAt) return 25;
      const arrivals = await nextArrivals(services, crowded ? CROWDED.batch : BATCH);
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
      resumeAt = performance.now() + CROWDED.pauseMs;
      return "more";
    },
  };
}

async function nextArrivals({ db, shops }: Services, most: number): Promise<Arrival[]> {
  const paused = shops.entries().flatMap(({ shop, damage }) => (damage ? [shop.id] : []));
  const rows = await db
    .selectFrom("inbox")
    .selectAll()
    .$if(paused.length > 0, (query) => query.where("shop_id", "not in", paused))
    .orderBy("id")
    .limit(most)
    .execute();
  return rows.map((row) => ({ ...row, event: JSON.parse(row.event) }));
}

async function processShop(services: Services, shopId: string, arrivals: Arrival[]): Promise<void> {
  if (!services.shops.entry(shopId)) await services.shops.reload(shopId);
  const entry = services.shops.entry(shopId);
  if (!entry) return void (await deleteRows(services.db, "inbox", { shop_id: shopId }));
  if (entry.damage) return;
  const products = arrivals.flatMap(({ event }) => (event.product && !event.test ? [event.product] : []));
  // A settings file that cannot be written must not hold up refunds. The next webhook brings the product again.
  await learnProducts(services, entry.shop, products).catch((error) =>
    services.log.error(`Could not save a new product: ${messageOf(error)}`),
  );
  if (!services.shops.get(shopId)) return;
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
      if (!isLasting(error)) throw error;
      services.log.error(`Could not act on a ${arrival.event.kind} event: ${messageOf(error)}`);
      await inShop(services, shop, (tx) => take(tx, [arrival], setAside));
    }
  }
}

/** A fault in our own code, or a value that PostgreSQL will never take. Any other error passes, so the event waits. */
function isLasting(error: unknown): boolean {
  if (error instanceof TypeError || error instanceof RangeError) return true;
  return error instanceof Error && "code" in error && /^(22|54)\w{3}$/.test(String(error.code));
}
