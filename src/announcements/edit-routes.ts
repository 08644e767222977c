import { randomBytes } from "node:crypto";
import { type Outcome, refused, refusedBy } from "../base/outcome.ts";
import type { EventKind } from "../marketplaces/events.ts";
import { EVENT_KINDS, EVENTS, marketplaceOf, RELEASE_EVENTS } from "../marketplaces/index.ts";
import type { Services } from "../services.ts";
import { serverOf, usableChannel } from "../shops/channels.ts";
import { productOf, titleOf } from "../shops/products.ts";
import type { Route } from "../shops/settings.ts";
import { HOME, PUBLIC_ROUTE, routesOf, type Shop } from "../shops/shop.ts";
import { silentPing } from "./ping.ts";
import { BRANCHES } from "./routes.ts";

export const EVENT_FILTERS = ["releases", "all", ...EVENT_KINDS] as const;
const MAX_ROUTES = 250;

export function kindsOf(filter: (typeof EVENT_FILTERS)[number]): EventKind[] {
  if (filter === "all") return [];
  return filter === "releases" ? RELEASE_EVENTS : [filter];
}

export type Added = Outcome<{ route: Route; caveat?: string }>;
type Place = Outcome<{ caveat?: string }>;

export async function addRoute(services: Services, shop: Shop, wanted: Omit<Route, "id">): Promise<Added> {
  const filter = checkFilter(shop, wanted);
  if (filter.status === "refused") return filter;
  const place = await (wanted.platform === "slack" ? checkSlack : checkDiscord)(services, shop, wanted);
  if (place.status === "refused") return place;
  const { caveat } = place;
  return services.shops.edit(shop.id, ({ routes }): Added => {
    const twin = routes.find((route) => filterKey(route) === filterKey(wanted));
    if (twin) return { status: "ok", route: Object.assign(twin, { pingRoleId: wanted.pingRoleId }), caveat };
    if (routes.length >= MAX_ROUTES) return refused(`A shop can have ${MAX_ROUTES} routes. Remove one first.`);
    const route = { id: randomBytes(4).toString("hex"), ...wanted };
    routes.push(route);
    return { status: "ok", route, caveat };
  });
}

export async function removeRoute({ shops }: Services, shop: Shop, id: string): Promise<Outcome<{ route: Route }>> {
  const route = routesOf(shop).find((candidate) => candidate.id === id);
  if (!route)
    return refused(
      "There is no such route. /announce list shows each route's ID. /setup feed chooses what the staff channel gets.",
    );
  await shops.edit(shop.id, (settings) => {
    if (id === PUBLIC_ROUTE) settings.publicRouteOff = true;
    settings.routes = settings.routes.filter((candidate) => candidate.id !== id);
  });
  return { status: "ok", route };
}

/** Such as "Releases of CustomItems on beta". */
export function describeFilter(shop: Shop, { events, product, branch }: Omit<Route, "id">): string {
  let what = events.map((kind) => EVENTS[kind].label).join(", ") || "Every event";
  if (events.join() === RELEASE_EVENTS.join()) what = "Releases";
  return [what, product && `of ${titleOf(shop, product)}`, branch && `on the ${branch} branch`]
    .filter(Boolean)
    .join(" ");
}

function filterKey({ platform, channelId, events, product, branch }: Omit<Route, "id">): string {
  return JSON.stringify([platform, channelId, events, product, branch]);
}

function checkFilter(shop: Shop, { events, product, branch }: Omit<Route, "id">): Outcome {
  const some = (test: (kind: EventKind) => boolean): boolean => events.length === 0 || events.some(test);
  if (product && !productOf(shop, product)) return refused("This shop has no such product. Add it with /product add.");
  if (product && !some((kind) => kind in marketplaceOf(product).events)) {
    return refused("That product's marketplace never sends that event. Choose another event or product.");
  }
  if (branch && !BRANCHES.some((known) => known === branch))
    return refused(`The branch must be ${BRANCHES.join(", ")}.`);
  if (branch && !some((kind) => RELEASE_EVENTS.includes(kind)))
    return refused("Only releases have a branch. Leave it out.");
  return { status: "ok" };
}

async function checkDiscord(services: Services, shop: Shop, route: Omit<Route, "id">): Promise<Place> {
  const channel = await usableChannel(services, shop, route.channelId);
  if (channel.status === "refused" || !route.pingRoleId) return channel;
  if (route.pingRoleId === shop.serverId)
    return refused("Shopbell never pings @everyone. Choose a role that members can pick for themselves.");
  const server = await serverOf(services, shop);
  if (server.status === "refused") return server;
  if (!server.roles.some((role) => role.id === route.pingRoleId))
    return refused("That role is not in this server. Choose another.");
  const silent = silentPing(server, channel, route.pingRoleId);
  return { status: "ok", caveat: silent && `${silent.cause} ${silent.fix}` };
}

async function checkSlack({ slack }: Services, shop: Shop, route: Omit<Route, "id">): Promise<Place> {
  if (!slack || shop.id !== HOME)
    return refused("Only the shop of whoever runs the bot can post to Slack, and SLACK_BOT_TOKEN must be set.");
  if (!/^[CG][A-Z\d]+$/.test(route.channelId))
    return refused("Give the Slack channel as #name from Slack's list, or as its ID, such as C0123456789.");
  if (route.pingRoleId && !/^S[A-Z\d]+$/.test(route.pingRoleId))
    return refused("In Slack the ping must be a user group, such as @customers.");
  const [problem] = await slack.check(route.channelId);
  return problem ? refusedBy(problem) : { status: "ok" };
}

/** The route keeps its ID, so that its failed messages follow it when they are replayed. A refusal changes nothing. */
export async function changeRoute(
  services: Services,
  shop: Shop,
  id: string,
  wanted: Omit<Route, "id">,
): Promise<Added> {
  if (!routesOf(shop).some((route) => route.id === id)) return refused("That route was removed. Add a new one.");
  const added = await addRoute(services, shop, wanted);
  if (added.status === "refused" || added.route.id === id) return added;
  const merged = shop.routes.some((route) => route.id === added.route.id);
  if (merged || id === PUBLIC_ROUTE) {
    await removeRoute(services, shop, id);
    return added;
  }
  await services.shops.edit(shop.id, (settings) => {
    settings.routes = settings.routes
      .filter((route) => route.id !== added.route.id)
      .map((route) => (route.id === id ? { ...added.route, id } : route));
  });
  return { ...added, route: { ...added.route, id } };
}
