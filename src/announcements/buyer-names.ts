import { LRUCache } from "lru-cache";
import { HOUR, SECOND } from "../base/clock.ts";
import { marketplaceOf } from "../marketplaces/index.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { hasCredential } from "../shops/shop.ts";

const FAILURES_BEFORE_REST = 3;
const REST = 30 * SECOND;

/** Looks up buyers' names for announcements. Undefined means that the ID will have to do. */
export function createBuyerNames({
  ask,
  clock,
}: Services): (shop: Shop, account: string) => Promise<string | undefined> {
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
    if (!hasCredential(shop, marketplaceOf(account).apiKey)) return undefined;
    if (!names.has(account) && clock() >= restingUntil) names.set(account, lookUp(shop, account));
    return names.get(account);
  };
}
