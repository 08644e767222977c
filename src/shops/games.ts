import type { Channel, ShopEvent } from "../marketplaces/events.ts";
import { marketplaceOf } from "../marketplaces/index.ts";
import { fullId, ownId, type Product } from "../marketplaces/products.ts";
import { MAX_PRODUCTS, productOf, productsIn } from "./products.ts";
import type { Settings, ShopProduct } from "./settings.ts";
import type { Shop } from "./shop.ts";
import type { Shops } from "./shops.ts";

// Some marketplaces keep a game as a group of channels, each an app with a name of its own, such as `main` or `beta`.

type Grouped = { product: Product; channel: Channel & { group: string }; version: { branch?: string } };

const isGrouped = (event: ShopEvent): event is ShopEvent & Grouped =>
  !event.test && "channel" in event && event.channel?.group !== undefined;

/** Whether two names or titles are those of one game, whatever system each is for. */
function nameOneGame(marketplace: string, one: string, other: string): boolean {
  const [a, b] = [one, other].map((name) =>
    marketplaceOf(marketplace).products.gameIn?.(name)?.toLowerCase().replace(/[_-]/g, " "),
  );
  return Boolean(a) && a === b;
}

/** The product, and those that are builds of the same game. One version of them all is one release. */
export function buildsOfGame(settings: Settings, id: string): string[] {
  const product = productOf(settings, id);
  if (!product || !marketplaceOf(id).products.gameIn) return [id];
  const isSameGame = (other: ShopProduct): boolean =>
    product.group && other.group
      ? product.group === other.group || nameOneGame(id, product.group, other.group)
      : other === product || nameOneGame(id, product.title, other.title) || nameOneGame(id, ownId(id), ownId(other.id));
  return productsIn(settings, marketplaceOf(id).id)
    .filter(isSameGame)
    .map((each) => each.id);
}

/** How many apps the game has in its other products, as far as their secrets tell. */
export function appsElsewhere(settings: Settings, id: string, branch: string | undefined): number {
  const isOnBranch = (other: string): boolean =>
    Boolean(marketplaceOf(id).products.isTestChannel?.(ownId(other))) === Boolean(branch);
  return buildsOfGame(settings, id)
    .filter((other) => other !== id && isOnBranch(other))
    .flatMap((other) => settings.secrets.appSecrets[other] ?? []).length;
}

/** Both the names and the titles must agree: a free demo can have its game's title, and its keys must earn no role. */
export function differOnlyBySystem(one: Product, other: Product): boolean {
  return (
    marketplaceOf(one.id) === marketplaceOf(other.id) &&
    nameOneGame(one.id, ownId(one.id), ownId(other.id)) &&
    nameOneGame(one.id, one.title, other.title)
  );
}

/** The product of a new app's game. Asked by its secret, an app does not name its group. */
export function gameOfApp(settings: Settings, app: Product): ShopProduct | undefined {
  if (productOf(settings, app.id)) return undefined;
  const all = productsIn(settings, marketplaceOf(app.id).id);
  const isTest = marketplaceOf(app.id).products.isTestChannel?.(ownId(app.id));
  // Here too the title alone could be a free demo's.
  const groups = all.filter(({ group, title }) => {
    const isOfGroup = (said: string): boolean => [group, title].some((name) => name && nameOneGame(app.id, name, said));
    return group && isOfGroup(app.title) && (isTest || isOfGroup(ownId(app.id)));
  });
  return groups.length === 1 ? groups[0] : all.find((each) => differOnlyBySystem(each, app));
}

/** Gives each channel's event the product of its game. Two groups never share one. */
export async function placeChannels({ shops }: { shops: Shops }, shop: Shop, events: ShopEvent[]): Promise<void> {
  for (const event of events) placeLoneApp(shop, event);
  const grouped = events.filter(isGrouped);
  if (grouped.length === 0) return;
  const products = structuredClone(shop.products);
  for (const event of grouped) event.product = place({ ...shop, products }, event);
  const news = products.filter(({ id, group }) => group !== productOf(shop, id)?.group);
  if (news.length === 0) return;
  await shops.edit(shop.id, (settings) => {
    for (const product of news) {
      const known = productOf(settings, product.id);
      if (known) known.group = product.group;
      else if (settings.products.length < MAX_PRODUCTS) settings.products.push(product);
    }
  });
}

/** An app outside any group is a product of its own, unless its secret may have been saved with another build's. */
function placeLoneApp(shop: Shop, event: ShopEvent): void {
  if (event.test || !("channel" in event) || !event.channel || event.channel.group !== undefined) return;
  const app = event.product;
  if (productOf(shop, app.id)) return;
  const home = shop.products.find((each) => shop.secrets.appSecrets[each.id] && differOnlyBySystem(each, app));
  if (home) event.product = { id: home.id, title: home.title, url: home.url ?? app.url };
}

function place(settings: Settings, { product, channel: { group, product: own }, version }: Grouped): Product {
  const marketplace = marketplaceOf(own).id;
  const all = productsIn(settings, marketplace);
  const isNamed = (each: ShopProduct): boolean =>
    [each.title, ownId(each.id)].some((name) => [group, product.title].some((game) => nameOneGame(own, name, game)));
  // A product stored under the channel's name stays, with its rules and routes, unless another game is behind it.
  const isOwn = (each: ShopProduct): boolean =>
    each.id === own && (each.group ? each.group === group : !each.url || each.url === product.url || isNamed(each));
  const games = all.filter((each) => !marketplaceOf(own).products.isTestChannel?.(ownId(each.id)));
  let home = all.find(isOwn);
  if (home) {
    home.group = group;
    return product;
  }

  home = games.find((each) => each.group === group) ?? games.find((each) => !each.group && isNamed(each));
  if (!home) {
    let id = fullId(marketplace, group);
    for (let copy = 2; productOf(settings, id); copy++) id = fullId(marketplace, `${group} (${copy})`);
    home = { id, title: version.branch ? group : product.title };
    settings.products.push(home);
  }
  home.group = group;
  // A test channel's launcher must not become the game's address.
  return { id: home.id, title: home.title, url: version.branch ? home.url : (home.url ?? product.url) };
}
