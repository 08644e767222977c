import { LRUCache } from "lru-cache";
import { HOUR, SECOND } from "../base/clock.ts";
import { rememberNames, storedName } from "../customers/directory/names.ts";
import { marketplaceOf } from "../marketplaces/index.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { hasCredential } from "../shops/shop.ts";
import { inShop, type ShopTransaction } from "../shops/transaction.ts";

const FAILURES_BEFORE_REST = 3;
const REST = 30 * SECOND;

/** Looks up buyers' names for announcements, and stores them. Undefined means that the ID will have to do. */
export function createBuyerNames(services: Services): (shop: Shop, account: string) => Promise<string | undefined> {
  const { ask, clock, db } = services;
  const names = new LRUCache<string, Promise<string | undefined>>({ max: 2000, ttl: HOUR });
  let failures = 0;
  let restingUntil = 0;

  async function lookUp(shop: Shop, account: string): Promise<string | undefined> {
    const answer = await ask(shop, account).nameOf?.(account);
    if (answer?.status === "yes") {
      failures = 0;
      return answer.name;
    }
    // Remembered briefly, so that one event's other channels do not each wait again.
    names.set(account, Promise.resolve(undefined), { ttl: 5 * SECOND });
    if (++failures >= FAILURES_BEFORE_REST) restingUntil = clock() + REST;
    return undefined;
  }

  return async (shop, account) => {
    const stored = await storedName(db, shop.id, "user", account);
    if (!hasCredential(shop, marketplaceOf(account).apiKey)) return stored;
    if (!names.has(account) && clock() >= restingUntil) names.set(account, lookUp(shop, account));
    const name = await names.get(account);
    if (name && name !== stored) await inShop(services, shop, (tx) => storeUnlessErased(tx, account, name));
    return name ?? stored;
  };
}

/** An erasure during the look-up has emptied the buyer's events. */
async function storeUnlessErased(tx: ShopTransaction, account: string, name: string): Promise<void> {
  const theirs = tx.db
    .selectFrom("events")
    .select("id")
    .where("shop_id", "=", tx.shop.id)
    .where("account", "=", account);
  if (await theirs.where("event", "is not", null).limit(1).executeTakeFirst())
    await rememberNames(tx, "user", [{ id: account, name }]);
}
