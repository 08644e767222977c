import type { Outcome } from "../base/outcome.ts";
import { recordConnection } from "../customers/connections.ts";
import { obstacleToLinking, startLink } from "../customers/links.ts";
import { linksOfMember } from "../customers/records.ts";
import type { Marketplace } from "../marketplaces/marketplace.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop } from "../shops/transaction.ts";
import { accountMarketplaces } from "../shops/wording.ts";
import { keyTrouble, reviewApiKeys } from "./api-keys.ts";
import { type Refreshed, refreshMember } from "./members.ts";

/** How linking stands on one marketplace. */
export type Search =
  /** The member fetches a token at this page. */
  | { status: "ok"; url: string }
  | { status: "linked"; account: string }
  /** No account there is connected to the member's Discord. */
  | { status: "missing" }
  | { status: "refused"; reason: string };

/**
 * One press of the buyers' button: links what can be found by the member's Discord ID, and starts the proof wherever a
 * token is needed. `refreshed` is there if the member has an account, and `isNew` if it was just found.
 */
export async function beginLinking(
  services: Services,
  shop: Shop,
  memberId: string,
): Promise<Outcome<{ searches: (Search & { marketplace: Marketplace })[]; isNew: boolean; refreshed?: Refreshed }>> {
  const marketplaces = accountMarketplaces(shop);
  const links = await linksOfMember(services.db, shop.id, memberId);
  const finds = marketplaces.some(({ accounts }) => accounts?.discordPage);
  // Somebody for whom nothing is left to ask uses up no try.
  const asks =
    finds || marketplaces.length === 0 || marketplaces.some(({ id }) => !links.some((link) => link.marketplace === id));
  const obstacle = asks && (await obstacleToLinking(services, shop, memberId));
  if (obstacle) return obstacle;
  function search(marketplace: Marketplace): Promise<Search> | Search {
    if (marketplace.accounts?.discordPage) return findAccount(services, shop, marketplace, memberId);
    const link = links.find((each) => each.marketplace === marketplace.id);
    return link ? { status: "linked", account: link.account } : startLink(services, shop, marketplace, memberId);
  }
  const searches = await Promise.all(
    marketplaces.map(async (each) => ({ ...(await search(each)), marketplace: each })),
  );
  const accounts = searches.flatMap((each) => (each.status === "linked" ? each.account : []));
  const isNew = accounts.some((account) => !links.some((link) => link.account === account));
  // A link that was found before is looked at again even if it is not found now, since it may have moved.
  if (accounts.length === 0 && !links.some(({ marketplace }) => marketplaces.some(({ id }) => id === marketplace)))
    return { status: "ok", searches, isNew };
  const refreshed = finds ? await refreshMember(services, shop, memberId) : { complete: true, unlisted: [] };
  return { status: "ok", searches, isNew, refreshed };
}

/** Links the account that the marketplace knows by the member's Discord ID. Its purchases are not read yet. */
async function findAccount(
  services: Services,
  shop: Shop,
  marketplace: Marketplace,
  memberId: string,
): Promise<Search> {
  const { id, name } = marketplace;
  const answer = await services.ask(shop, id).accountOfMember?.(memberId);
  if (answer?.status === "no") return { status: "missing" };
  if (answer?.status === "yes") {
    const conflict = await inShop(services, shop, (tx) => recordConnection(tx, memberId, answer));
    return conflict ?? { status: "linked", account: answer.account };
  }
  if (answer?.status === "unauthorized" && (await keyTrouble(services, shop, marketplace)) !== "refused")
    await reviewApiKeys(services, shop, marketplace);
  const reason =
    answer?.status === "unauthorized"
      ? `This shop cannot ask ${name} right now. It is not your fault. Try again later, or tell staff.`
      : `${name} is not answering. Try again later.`;
  return { status: "refused", reason };
}
