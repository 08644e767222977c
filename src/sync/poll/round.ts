import { messageOf } from "../../base/problem.ts";
import { createInbox } from "../../intake/inbox.ts";
import type { KnownEvent } from "../../marketplaces/events.ts";

import type { Services } from "../../services.ts";
import type { Shop } from "../../shops/shop.ts";
import { readState, writeState } from "../../shops/state.ts";
import { unlessBusy } from "../../storage/lease.ts";
import { finishLists, lookAtBuyers } from "./buyers/lists.ts";
import { eachProduct, type Look, type Looking } from "./look.ts";
import { lookAtReleases } from "./releases.ts";

const LOOKS: Look[] = [lookAtReleases, lookAtBuyers];

/** One round of polling for one shop, unless its last still runs. The next round does not wait for a long list of buyers. */
export async function pollShop(services: Services, shop: Shop): Promise<void> {
  if (await unlessBusy(services.database, `poll:${shop.id}`, () => pollProducts(services, shop)))
    await finishLists(services, shop);
}

/** A product that fails does not hold up the others. */
async function pollProducts(services: Services, shop: Shop): Promise<void> {
  const { clock } = services;
  const inbox = createInbox(services);
  async function found(events: KnownEvent[]): Promise<void> {
    await Promise.all(
      events.map((event) => inbox.store(shop.id, { ...event, polled: true }, JSON.stringify(event), clock())),
    );
  }

  for (const asking of eachProduct(services, shop)) await pollProduct({ ...asking, found });
}

async function pollProduct(looking: Looking): Promise<void> {
  const { services, shop, product } = looking;
  const { db, clock, log } = services;
  let asked = false;
  let problem: string | undefined;
  for (const look of LOOKS) {
    const result = await look(looking).catch((error) => {
      log.error(`Polling ${product.id} failed, and will be tried again: ${messageOf(error)}`);
      return { reason: "Something went wrong in the bot, whose log says why." };
    });
    asked ||= result !== undefined;
    if (typeof result === "object") problem ??= result.reason;
  }
  if (!asked) return;
  const last = await readState(db, shop.id, `poll:${product.id}`);
  if (problem && !last?.problem) log.warn(`Polling ${product.id} got no answer, and will be tried again. ${problem}`);
  await writeState(db, shop.id, `poll:${product.id}`, { at: clock(), okAt: problem ? last?.okAt : clock(), problem });
}
