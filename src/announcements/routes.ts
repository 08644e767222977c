import type { Config } from "../base/config.ts";
import type { KnownEvent } from "../marketplaces/events.ts";
import { isRelease, marketplaceOf, RELEASE_EVENTS } from "../marketplaces/index.ts";
import { ownId } from "../marketplaces/products.ts";
import { feedTargets, type Target, targetOf } from "../outbox/destination.ts";
import { feedKindOf } from "../shops/feed.ts";
import { withTwins } from "../shops/joins.ts";
import type { Route } from "../shops/settings.ts";
import type { Shop } from "../shops/shop.ts";
import { routesOf } from "../shops/shop.ts";

export const BRANCHES = ["release", "beta", "snapshot", "alpha", "staging", "test", "dev", "nightly"] as const;

/**
 * A channel gets an event once, however many routes lead there. A route with a ping wins.
 * It follows the routes of `products`: several for builds that are products of their own, and none to reach staff only.
 */
export function targetsFor(shop: Shop, config: Config, event: KnownEvent, products = [event.product?.id]): Target[] {
  const reachable = { discord: config.DISCORD_TOKEN && shop.removedAt === undefined, slack: config.SLACK_BOT_TOKEN };
  const routes = event.test
    ? []
    : routesOf(shop).filter(
        (route) =>
          reachable[route.platform] &&
          products
            .flatMap((product) => (product ? withTwins(shop, product) : [product]))
            .some((product) => matches(route, event, product)),
      );
  const chosen = new Map<string, Target>();
  for (const target of [...feedTargets(shop, config, feedKindOf(event)), ...routes.map(targetOf)]) {
    const earlier = chosen.get(target.destination);
    chosen.set(target.destination, { ...(earlier ?? target), pingRoleId: earlier?.pingRoleId ?? target.pingRoleId });
  }
  return [...chosen.values()];
}

function matches(route: Route, event: KnownEvent, product: string | undefined): boolean {
  if (route.events.length > 0 && !route.events.includes(event.kind)) return false;
  if (route.product && route.product !== product) return false;
  const branch = ("version" in event && event.version.branch?.toLowerCase()) || "release";
  if (isRelease(event)) return takesBranch(route, event.store, branch);
  // News of a test build is as private as the build, unless the route is for that very kind of news.
  return !route.branch && (route.events.length > 0 || takesBranch(route, event.store, branch));
}

/** A test channel is for staff, unless the route names its branch, or the channel itself as its product. */
function takesBranch(route: Route, marketplace: string, branch: string): boolean {
  const { isTestChannel } = marketplaceOf(marketplace).products;
  if (route.branch === branch) return true;
  if (!isTestChannel || branch === "release") return !route.branch;
  // Such a product's versions were all called releases once.
  return (
    route.product !== undefined && isTestChannel(ownId(route.product)) && (route.branch ?? "release") === "release"
  );
}

/** Whether anybody may read of this branch's releases, and not only staff. */
export function isShownToAll(shop: Shop, product: string, branch: string): boolean {
  if (branch === "release" || !marketplaceOf(product).products.isTestChannel) return true;
  return shop.routes.some(
    (route) =>
      (route.product ?? product) === product &&
      (route.events.length === 0 || route.events.some((kind) => RELEASE_EVENTS.includes(kind))) &&
      route.channelId === shop.publicChannelId &&
      takesBranch(route, product, branch),
  );
}
