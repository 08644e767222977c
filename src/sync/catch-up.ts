import type { Services } from "../services.ts";
import { inBackground, type Shop } from "../shops/shop.ts";
import { watchApiKeys } from "./api-keys.ts";
import { completeLinks } from "./members.ts";
import { settleProvisional } from "./provisional.ts";

/** The asking that should not wait for the next re-check. Does nothing while the shop's last round still runs. */
export async function catchUp(services: Services, shop: Shop): Promise<void> {
  const lease = await services.database.tryLease(`catch-up:${shop.id}`);
  if (!lease) return;
  try {
    for (const step of [settleProvisional, watchApiKeys, completeLinks]) await step(services, inBackground(shop));
  } finally {
    await lease.release();
  }
}
