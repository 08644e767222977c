import { MINUTE } from "../base/clock.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { reportDueRequest } from "./audit/request.ts";
import { endBulk } from "./bulk.ts";
import { finishRetiring } from "./retire.ts";

/** A re-check that is still changing roles should end in one summary, not in one a minute. */
const QUIET_BEFORE_SUMMARY = 5 * MINUTE;

/** The periodic work on a shop's roles: what a crash left unfinished, and what has fallen due. */
export async function tendRoles(services: Services, shop: Shop): Promise<void> {
  await finishRetiring(services, shop);
  await endBulk(services, shop, QUIET_BEFORE_SUMMARY);
  await reportDueRequest(services, shop);
}
