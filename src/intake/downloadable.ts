import { SECOND } from "../base/clock.ts";
import { waitAtMost } from "../base/wait.ts";
import type { ReleaseEvent, ShopEvent } from "../marketplaces/events.ts";
import { isRelease, marketplaceOf } from "../marketplaces/index.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { readState } from "../shops/state.ts";

/** The shop's other events wait meanwhile. */
const PATIENCE = 2 * SECOND;

/**
 * A webhook does not say whether its release can be downloaded yet, so the marketplace's list is asked. Only a clear no
 * holds a release, and only while polling works, since it is a poll that ends the wait.
 */
export async function markUnready(services: Services, shop: Shop, events: ShopEvent[]): Promise<void> {
  if (services.config.POLL_SECONDS === 0) return;
  const releases = events
    .filter((event): event is ReleaseEvent => event.kind !== "unknown" && isRelease(event))
    .filter(({ test, polled, store }) => !test && !polled && marketplaceOf(store).products.downloadsCanLag);
  if (releases.length === 0) return;
  const unready: ReleaseEvent[] = [];

  async function ask(product: string): Promise<void> {
    const poll = await readState(services.db, shop.id, `poll:${product}`);
    if (!poll?.okAt) return;
    const answer = await services.ask(shop, product).listReleases?.(product);
    if (answer?.status !== "yes") return;
    const listed = answer.lists?.flatMap((list) => list.releases) ?? [];
    for (const event of releases.filter((each) => each.product.id === product)) {
      const [id, label] = [event.version.id, event.version.label];
      const entry =
        listed.find(({ version }) => version.id === id) ?? listed.find(({ version }) => version.label === label);
      if (entry?.ready === false) unready.push(event);
    }
  }

  await waitAtMost(PATIENCE, Promise.all([...new Set(releases.map(({ product }) => product.id))].map(ask)));
  for (const event of unready) event.unready = true;
}
