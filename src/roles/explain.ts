import { describeAudit, historyOf, roleMention } from "../customers/audit.ts";
import { describeHolding } from "../customers/describe.ts";
import { profileOf } from "../customers/directory/profiles.ts";
import { counts, type Holding } from "../customers/holdings.ts";
import { linkOfAccount } from "../customers/records.ts";
import { accountLink, shortAccount } from "../marketplaces/accounts.ts";
import type { Card, RichText } from "../messages/card.ts";
import { count, paged } from "../messages/replies.ts";
import { prose } from "../messages/text/commands.ts";
import { joinInline, member, rich, time } from "../messages/text/rich.ts";
import type { Services } from "../services.ts";
import { rulesFor } from "../shops/joins.ts";
import { titleOf } from "../shops/products.ts";
import type { Shop } from "../shops/shop.ts";
import { accountNames, hasDiscord, keepsAccounts } from "../shops/wording.ts";
import { findRow } from "../storage/rows.ts";
import { justifiedRoles, withheldBy } from "./justified.ts";
import { obstacleTo } from "./safety.ts";

/** For staff: what a member owns, and why they have or lack each role. */
export async function explainMember(services: Services, shop: Shop, memberId: string, page?: string): Promise<Card> {
  const { accounts: links, holdings } = await profileOf(services, shop, { side: "member", id: memberId });
  const history = await historyOf(services.db, shop.id, { memberId }, 5);
  const card = {
    title: "Customer",
    body:
      links.length > 0
        ? rich`${member(memberId)} is linked to ${joinInline(links.map((link) => accountLink(link.account, link.username)))}.`
        : keepsAccounts(shop)
          ? rich`${member(memberId)} has not linked a ${accountNames(shop)} account.`
          : rich`This is what the shop knows of ${member(memberId)}.`,
    fields:
      history.length > 0
        ? [
            {
              name: "Recent history",
              value: history.flatMap((row) => rich`${time(row.at)} ${describeAudit(shop, row)}`),
            },
          ]
        : [],
  };
  const items = [
    ...holdings.map((holding) => describeHolding(shop, holding, "staff")),
    ...(await explainRoles(services, shop, memberId, holdings)),
  ];
  return paged(card, items, `customer:member:${memberId}`, page);
}

export async function explainAccount(services: Services, shop: Shop, account: string, page?: string): Promise<Card> {
  const link = await linkOfAccount(services.db, shop.id, account);
  if (link) return explainMember(services, shop, link.member_id, page);
  const { accounts, holdings } = await profileOf(services, shop, { side: "user", id: account });
  const items = holdings.map((holding) => describeHolding(shop, holding, "staff"));
  const name = accounts[0]?.username;
  const body = !hasDiscord(shop, services.config)
    ? rich`${accountLink(account, name)} has ${count(items.length, "purchase")} in this shop.`
    : rich`${accountLink(account, name)} is not linked to any member. They can run \`/link\`, or you can use \`/customer link\`.`;
  return paged({ title: "Customer", body }, items, `customer:user:${shortAccount(account)}`, page);
}

export async function explainRoles(
  { servers, db, config }: Services,
  shop: Shop,
  memberId: string,
  holdings: Holding[],
): Promise<RichText[]> {
  if (!hasDiscord(shop, config)) return [];
  if (shop.roleRules.length === 0) return [rich`There are no role rules yet. Add one with \`/role add\`.`];
  if (!servers || !shop.serverId) return [];
  const [found, server] = await Promise.all([servers.member(shop.serverId, memberId), servers.server(shop.serverId)]);
  if (found.status === "absent") return [rich`They are not in the server. Their roles return when they rejoin.`];
  if (found.status === "trouble") return [rich`Their roles could not be read. ${found.problem.cause}`];
  const justified = await justifiedRoles(db, shop, memberId);
  const job = await findRow(db, "role_jobs", { shop_id: shop.id, member_id: memberId });
  const remedy = job?.due_at === 0 ? "The change is queued." : "Run /role sync to correct that.";
  const suspending = withheldBy(shop, found.roleIds);
  const owned = holdings.filter(counts).map((holding) => holding.product);

  const lines = [...new Set(shop.roleRules.map((rule) => rule.roleId))].map((roleId) => {
    const needed = shop.roleRules.filter((rule) => rule.roleId === roleId).map((rule) => rule.product);
    const earnedBy = owned.find((product) => rulesFor(shop, product).some((rule) => rule.roleId === roleId));
    const has = found.roleIds.includes(roleId);
    const obstacle = server.status === "ok" ? obstacleTo(server, shop.serverId, roleId) : undefined;
    const delay = obstacle ? rich`${obstacle.cause} ${prose(obstacle.fix)}` : prose(remedy);
    if (earnedBy && suspending)
      return rich`${has ? "Still has" : "Lacks"} ${roleMention(shop, roleId)}, which **${titleOf(shop, earnedBy)}** earns but ${roleMention(shop, suspending)} suspends. ${has ? delay : ""}`;
    if (earnedBy && has) return rich`Has ${roleMention(shop, roleId)}, earned by **${titleOf(shop, earnedBy)}**.`;
    if (earnedBy)
      return rich`Lacks ${roleMention(shop, roleId)}, though **${titleOf(shop, earnedBy)}** earns it. ${delay}`;
    if (has && justified.has(roleId))
      return rich`Still has ${roleMention(shop, roleId)}, but no longer earns it. ${delay}`;
    if (has) return rich`Has ${roleMention(shop, roleId)}, but Shopbell did not give it, and will not take it.`;
    const titles = needed.slice(0, 3).map((product) => titleOf(shop, product));
    return rich`Lacks ${roleMention(shop, roleId)}, which needs ${titles.join(" or ")}${needed.length > 3 ? ` or one of ${needed.length - 3} more` : ""}.`;
  });
  return [rich`In the server as **${found.name}**.`, ...lines];
}
