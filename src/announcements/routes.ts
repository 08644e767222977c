import type { Config } from "../config.ts";
import { type EventKind, isRelease, type KnownEvent } from "../marketplaces/events.ts";
import { destinationOf, staffTargets, type Target } from "../outbox/destination.ts";
import type { Route } from "../shops/settings.ts";
import type { Shop } from "../shops/shop.ts";

export const PUBLIC_ROUTE = "public";
export const BRANCHES = ["release", "beta", "snapshot"] as const;
export const RELEASE_EVENTS: EventKind[] = ["product.update", "version_published"];

/** The seller's routes, then the built-in one that takes releases to the public channel. */
export function routesOf(shop: Shop): Route[] {
  if (!shop.publicChannelId || shop.publicRouteOff) return shop.routes;
  return [
    ...shop.routes,
    { id: PUBLIC_ROUTE, platform: "discord", channelId: shop.publicChannelId, events: RELEASE_EVENTS },
  ];
}

export function allTargets(shop: Shop, config: Config): Target[] {
  return [...routesOf(shop).map(targetOf), ...staffTargets(shop, config)];
}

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

export function targetOf({ id, platform, channelId, pingRoleId }: Route): Target {
  return { routeId: id, destination: destinationOf(platform, channelId), pingRoleId };
}

function matches(route: Route, event: KnownEvent): boolean {
  if (route.events.length > 0 && !route.events.includes(event.kind)) return false;
  if (route.product && route.product !== event.product?.id) return false;
  return !route.branch || route.branch === branchOf(event);
}

/** PatchKit has no branches, so whatever it publishes is a release. */
export function branchOf(event: KnownEvent): string | undefined {
  return isRelease(event) ? (event.version.branch?.toLowerCase() ?? "release") : undefined;
}
