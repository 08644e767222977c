import { type Outcome, refused } from "../base/outcome.ts";
import { marketplaceOf } from "../marketplaces/index.ts";
import type { Product } from "../marketplaces/products.ts";
import type { RichText } from "../messages/card.ts";
import { code, rich } from "../messages/text/rich.ts";
import { requestAllRoles } from "../roles/bulk.ts";
import type { Services } from "../services.ts";
import { twinsOf, withoutJoin, withTwins } from "../shops/joins.ts";
import { productOf } from "../shops/products.ts";
import type { Shop } from "../shops/shop.ts";

const SUGGESTED = 5;

/** Makes two products one plugin: a rule or a route for either covers both, and a release is announced once. */
export async function joinProducts(services: Services, shop: Shop, one: string, other: string): Promise<Outcome> {
  const refusal = await services.shops.edit(shop.id, (settings) => {
    const group = [...new Set([...withTwins(settings, one), ...withTwins(settings, other)])];
    if (!group.every((id) => productOf(settings, id))) return refused("One of those products was removed.");
    const marketplaces = group.map(marketplaceOf);
    const game = marketplaces.find(({ products }) => products.gameIn);
    if (game)
      return refused(`A ${game.name} game cannot be joined. Give each product a rule for the same role instead.`);
    const twice = marketplaces.find((each, index) => marketplaces.indexOf(each) !== index);
    if (twice || one === other)
      return refused(
        `That would join two ${(twice ?? marketplaceOf(one)).name} products. Name one from each marketplace, and undo an earlier join with /product split.`,
      );
    settings.joined = [...settings.joined.filter((each) => !each.some((id) => group.includes(id))), group];
    return undefined;
  });
  if (refusal) return refusal;
  await requestAllRoles(services, shop);
  return { status: "ok" };
}

/** Each rule and route stays with the product that it names. */
export async function splitProduct(services: Services, shop: Shop, id: string): Promise<Outcome> {
  if (twinsOf(shop, id).length === 0)
    return refused("That product is not joined with anything. /product list shows which products are.");
  await services.shops.edit(shop.id, (settings) => {
    settings.joined = withoutJoin(settings, id);
  });
  await requestAllRoles(services, shop);
  return { status: "ok" };
}

/** Sellers add slogans and versions to a title, after a dash, a bar or a bracket. */
const nameIn = (title: string): string =>
  (title.replace(/^[^\p{L}\p{N}]+/u, "").split(/\s[-–—|•]\s|[|[(:]/)[0] ?? "")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}+]/gu, "");

/** Points out which of these look like a product on another marketplace. Only the seller can know, so none is joined. */
export function describeTwins(shop: Shop, added: Product[]): RichText {
  const single = shop.products.filter(({ id }) => twinsOf(shop, id).length === 0 && !marketplaceOf(id).products.gameIn);
  const pairs = single
    .filter(({ id }) => added.some((each) => each.id === id))
    .flatMap(({ id, title }) => {
      const twin = single.find(
        (each) => marketplaceOf(each.id) !== marketplaceOf(id) && nameIn(title) && nameIn(each.title) === nameIn(title),
      );
      return twin ? { id, twin } : [];
    });
  return pairs
    .slice(0, SUGGESTED)
    .flatMap(
      ({ id, twin }) =>
        rich`If this is the **${twin.title}** that you sell on ${marketplaceOf(twin.id).name}, run ${code(`/product join product:${twin.id} with:${id}`)} for one role and one announcement.`,
    );
}
