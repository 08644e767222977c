import { type Outcome, refused, refusedBy } from "../base/outcome.ts";
import type { Services } from "../services.ts";
import { serverOf } from "../shops/channels.ts";
import type { RoleRule } from "../shops/settings.ts";
import type { Shop } from "../shops/shop.ts";
import { requestAllRoles } from "./bulk.ts";
import { managedRoles } from "./justified.ts";
import { type Asker, dangerOf, hierarchyProblem, obstacleTo } from "./safety.ts";

const MAX_RULES = 2000;

export async function addRule(services: Services, shop: Shop, asker: Asker, rule: RoleRule): Promise<Outcome> {
  const server = await serverOf(services, shop);
  if (server.status === "refused") return server;
  const problem =
    obstacleTo(server, shop.serverId, rule.roleId) ??
    dangerOf(server, rule.roleId) ??
    (await hierarchyProblem(services, shop, server, asker, [rule.roleId]));
  if (problem) return refusedBy(problem);
  const refusal = await services.shops.edit(shop.id, ({ roleRules, withholdingRoles, supportRoleId }) => {
    if (rule.roleId === supportRoleId)
      return refused("That is the support role, so buyers could look each other up. Choose another.");
    if (withholdingRoles.includes(rule.roleId))
      return refused(
        "That role takes buyers' roles away. Choose another, or first undo that with /role withhold off:true.",
      );
    if (roleRules.some(({ product, roleId }) => product === rule.product && roleId === rule.roleId)) return undefined;
    if (roleRules.length >= MAX_RULES) return refused(`A shop can have ${MAX_RULES} role rules. Remove one first.`);
    roleRules.push({ ...rule, roleName: server.roles.find(({ id }) => id === rule.roleId)?.name });
    return undefined;
  });
  if (refusal) return refusal;
  await requestAllRoles(services, shop);
  return { status: "ok" };
}

/** Makes a role, such as Muted, suspend a member's earned roles for as long as they have it, or ends that. */
export async function setWithholding(services: Services, shop: Shop, roleId: string, on: boolean): Promise<Outcome> {
  const server = await serverOf(services, shop);
  if (server.status === "refused") return server;
  const exists = (wanted: string): boolean => server.roles.some(({ id }) => id === wanted);
  if (on && roleId === shop.serverId)
    return refused("Everybody has @everyone, so no buyer would have a role. Choose one such as Muted.");
  if (on && !exists(roleId)) return refused("That role is not in this server. Choose one such as Muted.");
  const refusal = await services.shops.edit(shop.id, (settings) => {
    if (on && managedRoles(settings).has(roleId))
      return refused("Buyers earn that role, so it cannot suspend the others. Choose one such as Muted.");
    if (!on && !settings.withholdingRoles.includes(roleId))
      return refused("That role suspends nothing. /role list shows those that do.");
    // A deleted role cannot be picked in a command, so it goes here.
    const others = settings.withholdingRoles.filter((id) => id !== roleId && exists(id));
    settings.withholdingRoles = on ? [...others, roleId] : others;
    return undefined;
  });
  if (refusal) return refusal;
  await requestAllRoles(services, shop);
  return { status: "ok" };
}
