import { messageOf } from "../../base/problem.ts";
import { createInbox } from "../../intake/inbox.ts";
import type { KnownEvent } from "../../marketplaces/events.ts";

import type { Services } from "../../services.ts";
import { productOf } from "../../shops/products.ts";
import { inBackground, type Shop } from "../../shops/shop.ts";
import { readState, writeState } from "../../shops/state.ts";
import type { Look, Looking } from "./look.ts";
import { lookAtReleases } from "./releases.ts";

const LOOKS: Look[] = [lookAtReleases];

/** One round of polling for one shop. A product that fails does not hold up the others. */
export async function pollShop(services: Services, { id: shopId, products }: Shop): Promise<void> {
  const { clock, stopping, log } = services;
  const inbox = createInbox(services);
  async function found(events: KnownEvent[]): Promise<void> {
    await Promise.all(
      events.map((event) => inbox.store(shopId, { ...event, polled: true }, JSON.stringify(event), clock())),
    );
  }

  for (const { id } of products) {
    // A round can be long, and the seller may have changed things since it began.
    const shop = services.shops.get(shopId);
    const product = shop && productOf(shop, id);
    if (stopping.aborted) return;
    if (!product) continue;
    await pollProduct({ services, shop, product, client: services.ask(inBackground(shop), id), found }).catch((error) =>
      log.error(`Polling ${id} failed, and will be tried again: ${messageOf(error)}`),
    );
  }
}

async function pollProduct(looking: Looking): Promise<void> {
  const { services, shop, product } = looking;
  const { db, clock, log } = services;
  let asked = false;
  let problem: string | undefined;
  for (const look of LOOKS) {
    const result = await look(looking);
    asked ||= result !== undefined;
    if (typeof result === "object") problem ??= result.reason;
  }
  if (!asked) return;
  const last = await readState(db, shop.id, `poll:${product.id}`);
  if (problem && !last?.problem) log.warn(`Polling ${product.id} got no answer, and will be tried again. ${problem}`);
  await writeState(db, shop.id, `poll:${product.id}`, { at: clock(), okAt: problem ? last?.okAt : clock(), problem });
}
