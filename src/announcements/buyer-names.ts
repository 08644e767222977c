import { LRUCache } from "lru-cache";
import { HOUR, SECOND } from "../clock.ts";
import type { Services } from "../services.ts";

const PATIENCE_MS = 1500;
const FAILURES_BEFORE_REST = 3;
const REST = 30 * SECOND;

/** Looks up Polymart usernames for announcements. Undefined means that the ID will have to do. */
export function createBuyerNames({ polymart, clock }: Services): (userId: string) => Promise<string | undefined> {
  const names = new LRUCache<string, Promise<string | undefined>>({ max: 2000, ttl: HOUR });
  let failures = 0;
  let restingUntil = 0;

  async function lookUp(userId: string): Promise<string | undefined> {
    const answer = await polymart.username(userId, PATIENCE_MS);
    if (answer.status === "ok") {
      failures = 0;
      return answer.username;
    }
    // Remembered briefly, so that one event's other channels do not each wait again.
    names.set(userId, Promise.resolve(undefined), { ttl: 5 * SECOND });
    if (++failures >= FAILURES_BEFORE_REST) restingUntil = clock() + REST;
    return undefined;
  }

  return async (userId) => {
    if (!names.has(userId) && clock() >= restingUntil) names.set(userId, lookUp(userId));
    return names.get(userId);
  };
}
