import type { Clock } from "../base/clock.ts";
import type { Config } from "../base/config.ts";
import type { Signals } from "../base/lanes.ts";
import type { Database } from "../storage/database.ts";
import type { Ledger } from "../storage/tables.ts";
import type { Shop } from "./shop.ts";
import type { Shops } from "./shops.ts";

/** A change to one shop's ledger. Facts and the work that follows from them commit together or not at all. */
export interface ShopTransaction {
  db: Ledger;
  shop: Shop;
  config: Config;
  now: number;
  /** Part of a change to many members. See `inBulk`. */
  bulk?: boolean;
  /** Wakes a lane once the transaction has committed. */
  wake(worker: "outbox" | "roles", lane: string): void;
  /** Names members or accounts whose records changed. The directory follows before the commit. */
  touch(...subjects: string[]): void;
}

export type Relist = (tx: ShopTransaction, subjects: string[]) => Promise<void>;

type TransactionNeeds = {
  database: Database;
  shops: Shops;
  config: Config;
  clock: Clock;
  signals: Signals;
  relist: Relist;
};

/**
 * The same transaction, as part of a change to many members. Its role work queues behind single changes, so that a
 * refund never waits for a whole server, and staff hear of its audit entries in one summary.
 */
export function inBulk(tx: ShopTransaction, bulk = true): ShopTransaction {
  return { ...tx, bulk };
}

/** No two of a shop's transactions overlap, so a check and the write that relies on it cannot race. */
export async function inShop<T>(
  services: TransactionNeeds,
  shop: Shop,
  work: (tx: ShopTransaction) => Promise<T>,
): Promise<T> {
  const lanes = { outbox: new Set<string>(), roles: new Set<string>() };
  const result = await services.database.exclusively(`shop:${shop.id}`, async (db) => {
    const touched = new Set<string>();
    const tx: ShopTransaction = {
      db,
      shop: services.shops.get(shop.id) ?? shop,
      config: services.config,
      now: services.clock(),
      wake: (worker, lane) => void lanes[worker].add(lane),
      touch(...subjects) {
        for (const subject of subjects) touched.add(subject);
      },
    };
    const result = await work(tx);
    if (touched.size > 0) await services.relist(tx, [...touched]);
    return result;
  });
  for (const lane of lanes.roles) services.signals.emit("roles", lane);
  for (const lane of lanes.outbox) services.signals.emit("outbox", lane);
  return result;
}
