import { refused } from "../outcome.ts";
import type { Services } from "../services.ts";
import type { Route } from "../shops/settings.ts";
import type { Shop } from "../shops/shop.ts";
import { type Added, addRoute, removeRoute } from "./edit-routes.ts";
import { PUBLIC_ROUTE, routesOf } from "./routes.ts";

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
