import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { sql } from "kysely";
import pLimit from "p-limit";
import type { LaneStep, LaneWork } from "../base/lanes.ts";
import { messageOf } from "../base/problem.ts";
import type { ShopEvent } from "../marketplaces/events.ts";
import type { Services } from "../services.ts";
import { placeChannels } from "../shops/games.ts";
import { learnProducts } from "../shops/products.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop } from "../shops/transaction.ts";
import { deleteRows, updateRows } from "../storage/rows.ts";
import { markUnready } from "./downloadable.ts";
import { arrivalOf, handleFailure, type InboxRow, PARKED } from "./failures.ts";
import type { Inbox } from "./inbox.ts";
import { act, take } from "./record.ts";

const BATCH = 250;
/** Leaves most database connections to the requests. */
const SHOPS_AT_ONCE = 4;
/** In a flood, answering comes first: what is stored can wait, and a sender that times out may never retry. */
const CROWDED = { batch: 25, pausePerEventMs: 20 };

/** Turns acknowledged webhooks into events, facts and deliveries. Each shop has a lane, and they take turns. */
export function inboxWork(services: Services, inbox: Inbox): LaneWork {
  const { db, shops, clock } = services;
  const [inTurn, inLine] = [pLimit(SHOPS_AT_ONCE), pLimit(1)];
  const crowded = (): boolean => inbox.crowded() && !services.stopping.aborted;
  /** By shop, so that new arrivals do not hurry a failing event through its attempts. */
  const retryAt = new Map<string, number>();
  let resumeAt = 0;
  let unparked = false;

  /** All shops share one pace in a flood, however many of them are in it. */
  async function giveWay(events: number): Promise<void> {
    while (crowded() && performance.now() < resumeAt) await sleep(25);
    resumeAt = performance.now() + events * CROWDED.pausePerEventMs;
  }

  return {
    name: "inbox",
    async waiting() {
      // A restart is often the fix, so what was given up gets new attempts.
      if (!unparked) await updateRows(db, "inbox", { attempts: PARKED }, { attempts: 0 });
      unparked = true;
      return (await db.selectFrom("inbox").select("shop_id").distinct().execute()).map((row) => row.shop_id);
    },
    async step(shopId): Promise<LaneStep> {
      if (shops.entry(shopId)?.damage) return "done";
      const wait = (retryAt.get(shopId) ?? 0) - clock();
      if (wait > 0) return wait;
      retryAt.delete(shopId);
      const slowly = crowded();
      const rows = await nextRows(services, shopId, slowly ? CROWDED.batch : BATCH);
      if (rows.length === 0) return "done";
      if (slowly) await inLine(giveWay, rows.length);
      const pause = await inTurn(async () => {
        await nextTurn();
        return processShop(services, shopId, rows);
      });
      if (pause) retryAt.set(shopId, clock() + pause);
      return "more";
    },
  };
}

function nextRows({ db }: Services, shopId: string, most: number): Promise<InboxRow[]> {
  const own = db.selectFrom("inbox").selectAll().where("shop_id", "=", shopId);
  return own.where("attempts", "!=", PARKED).orderBy("id").limit(sql.lit(most)).execute();
}

/** Returns how long the shop's lane is to rest, if an event failed and gets another attempt. */
async function processShop(services: Services, shopId: string, rows: InboxRow[]): Promise<number | undefined> {
  if (!services.shops.entry(shopId)) await services.shops.reload(shopId);
  const entry = services.shops.entry(shopId);
  if (!entry) return void (await deleteRows(services.db, "inbox", { shop_id: shopId }));
  if (entry.damage) return undefined;
  try {
    await processRows(services, entry.shop, rows);
  } catch {
    // One event that cannot be acted on must not take the others with it.
    for (const row of rows) {
      const pause = await processRows(services, entry.shop, [row]).catch((error) =>
        handleFailure(services, entry.shop, row, error),
      );
      if (pause) return pause;
    }
  }
  return undefined;
}

async function processRows(services: Services, shop: Shop, rows: InboxRow[]): Promise<undefined> {
  const arrivals = rows.map(arrivalOf);
  const events = arrivals.map(({ event }) => event);
  // A settings file that cannot be written must not hold up refunds. The next webhook brings the product again.
  await learnFrom(services, shop, events).catch((error) =>
    services.log.error(`Could not save a new product: ${messageOf(error)}`),
  );
  await markUnready(services, shop, events);
  if (services.shops.get(shop.id)) await inShop(services, shop, (tx) => take(tx, arrivals, act));
}

/** A polled event's product came from the settings, and may have been removed from them since. */
async function learnFrom(services: Services, shop: Shop, events: ShopEvent[]): Promise<void> {
  const sent = events.filter(({ test, polled }) => !test && !polled);
  await placeChannels(services, services.shops.get(shop.id) ?? shop, sent);
  await learnProducts(
    services,
    services.shops.get(shop.id) ?? shop,
    sent.flatMap(({ product }) => product ?? []),
  );
}
