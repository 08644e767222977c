import type { Services } from "../services.ts";
import { inBackground, type Shop } from "../shops/shop.ts";
import { unlessBusy } from "../storage/lease.ts";
import { watchApiKeys } from "./api-keys.ts";
import { settleExpiries } from "./expiries.ts";
import { completeLinks } from "./members.ts";
import { settleProvisional } from "./provisional.ts";

/** The asking that should not wait for the next re-check. Does nothing while the shop's last round still runs. */
export async function catchUp(services: Services, shop: Shop): Promise<void> {
  await unlessBusy(services.database, `catch-up:${shop.id}`, async () => {
    for (const step of [settleExpiries, settleProvisional, watchApiKeys, completeLinks])
      await step(services, inBackground(shop));
  });
}
