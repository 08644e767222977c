import { HOUR, MINUTE } from "../../base/clock.ts";
import type { PolymartApi } from "./api.ts";

/** Only paid products have licenses. No webhook carries a price and a seller can change it, so it is looked up. */
export function watchPrices(api: PolymartApi): (productId: string) => Promise<boolean> {
  const known = new Map<string, { free: boolean; until: number }>();
  return async function isFree(productId) {
    const last = known.get(productId);
    if (last && performance.now() < last.until) return last.free;
    const answer = await api.product(productId);
    const free = answer.status === "ok" ? answer.free : (last?.free ?? false);
    // Buyers of a product that has just been given a price should not wait long.
    known.set(productId, { free, until: performance.now() + (answer.status === "ok" && !free ? HOUR : 5 * MINUTE) });
    return free;
  };
}
