import { HOUR, MINUTE } from "../../base/clock.ts";
import { MARKETPLACES, marketplaceOf } from "../../marketplaces/index.ts";
import { count } from "../../messages/replies.ts";
import type { Services } from "../../services.ts";
import { productsIn } from "../../shops/products.ts";
import { hasCredential, type Shop } from "../../shops/shop.ts";
import { findRows } from "../../storage/rows.ts";
import { type Finding, warning } from "./finding.ts";

/** Signed calls from a marketplace are refused beyond this. */
const TOLERATED = 5 * MINUTE;
const FIX = "Ask whoever runs the bot's machine to set its clock automatically (NTP). The time zone does not matter.";

function describe(aheadMs: number): string {
  const ms = Math.abs(aheadMs);
  const size = ms < 2 * HOUR ? count(Math.round(ms / MINUTE), "minute") : count(Math.round(ms / HOUR), "hour");
  return `about ${size} ${aheadMs > 0 ? "fast" : "slow"}`;
}

/** Compares this host's clock with a marketplace's, or failing that with the times in the latest webhooks. */
export async function examineClock(services: Services, shop: Shop): Promise<Finding[]> {
  const { ask, clock, db } = services;
  for (const { id, name, apiKey } of MARKETPLACES) {
    if (!hasCredential(shop, apiKey) && productsIn(shop, id).length === 0) continue;
    const answer = await ask(shop, id).time?.();
    if (answer?.status !== "yes") continue;
    const ahead = clock() - answer.now;
    if (Math.abs(ahead) <= TOLERATED) return [];
    return [warning(`The clock of the bot's machine is ${describe(ahead)}, compared with ${name}'s.`, FIX)];
  }

  const events = await findRows(db, "events", { shop_id: shop.id }, { newestBy: "id", limit: 5 });
  const real = events.filter(({ test }) => !test);
  // A webhook can be late but never early, so the quickest one is the best measure.
  const ahead = Math.min(...real.map((event) => event.received_at - event.occurred_at));
  if (!real[0] || Math.abs(ahead) <= TOLERATED || (ahead > 0 && real.length < 3)) return [];
  const { name } = marketplaceOf(real[0].store);
  return [warning(`Judging by ${name}'s latest webhooks, the clock of the bot's machine is ${describe(ahead)}.`, FIX)];
}
