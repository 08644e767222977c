import type { Config } from "../base/config.ts";
import type { KnownEvent } from "../marketplaces/events.ts";
import { isRelease } from "../marketplaces/index.ts";
import { staffTargets, type Target, targetOf } from "../outbox/destination.ts";
import type { Route } from "../shops/settings.ts";
import type { Shop } from "../shops/shop.ts";
import { routesOf } from "../shops/shop.ts";

export const BRANCHES = ["release", "beta", "snapshot"] as const;

/** A channel gets an event once, however many routes lead there. A route with a ping wins. */
export function targetsFor(shop: Shop, config: Config, event: KnownEvent): Target[] {
  const reachable = { discord: config.DISCORD_TOKEN && shop.removedAt === undefined, slack: config.SLACK_BOT_TOKEN };
  const routes = event.test ? [] : routesOf(shop).filter((route) => reachable[route.platform] && matches(route, event));
  const chosen = new Map<string, Target>();
  for (const target of [...staffTargets(shop, config), ...routes.map(targetOf)]) {
    const earlier = chosen.get(target.destination);
    chosen.set(target.destination, { ...(earlier ?? target), pingRoleId: earlier?.pingRoleId ?? target.pingRoleId });
  }
  return [...chosen.values()];
}

function matches(route: Route, event: KnownEvent): boolean {
  if (route.events.length > 0 && !route.events.includes(event.kind)) return false;
  if (route.product && route.product !== event.product?.id) return false;
  return !route.branch || route.branch === branchOf(event);
}

/** Where a marketplace has no branches, whatever it publishes is a release. */
export function branchOf(event: KnownEvent): string | undefined {
  return isRelease(event) ? (event.version.branch?.toLowerCase() ?? "release") : undefined;
}
