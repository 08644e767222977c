import type { Caller } from "../chat/interaction.ts";
import type { ServerView } from "../chat/servers.ts";
import { type Outcome, refused, refusedBy } from "../outcome.ts";
import type { Problem } from "../problem.ts";
import type { Services } from "../services.ts";
import { serverOf } from "../shops/channels.ts";
import type { Settings } from "../shops/settings.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop } from "../shops/transaction.ts";
import { allMembers } from "./records.ts";
import { requestRoles } from "./role-jobs.ts";

type Rule = Settings["roleRules"][number];

const MAX_RULES = 2000;

/** Why the bot could not give this role, if anything stands in the way. */
export function obstacleTo(server: ServerView, serverId: string | undefined, roleId: string): Problem | undefined {
  const role = server.roles.find(({ id }) => id === roleId);
  const problem = (cause: string, fix: string): Problem => ({ code: "role-obstacle", cause, fix });
  if (roleId === serverId)
    return problem("Everybody has @everyone already.", "Create a role for buyers and choose that.");
  if (!role)
    return problem(
      `The role ${roleId} is not in this server.`,
      "Choose another, and drop any rule for it with /role remove.",
    );
  if (role.managed)
    return problem(
      `${role.name} is managed by an integration, so nobody can assign it.`,
      "Create an ordinary role and choose that.",
    );
  if (!server.botCanManageRoles)
    return problem(
      "The bot lacks the Manage Roles permission.",
      "Turn it on for the bot's role in Server Settings → Roles.",
    );
  if (role.rank >= server.botRank)
    return problem(
      `${role.name} is not below the bot's highest role.`,
      "In Server Settings → Roles, drag the bot's role above it.",
    );
  return undefined;
}

export async function addRule(services: Services, shop: Shop, caller: Caller, rule: Rule): Promise<Outcome> {
  const server = await serverOf(services, shop);
  if (server.status === "refused") return server;
  const obstacle = obstacleTo(server, shop.serverId, rule.roleId);
  if (obstacle) return refusedBy(obstacle);
  const rankOf = (roleId: string): number => server.roles.find(({ id }) => id === roleId)?.rank ?? 0;
  const outranks =
    caller.platform === "discord" &&
    caller.canManageRoles &&
    Math.max(0, ...caller.roleIds.map(rankOf)) > rankOf(rule.roleId);
  if (!outranks && caller.id !== server.ownerId) {
    return refused(
      "You could not assign that role yourself: that takes Manage Roles and a role above it. Ask the server's owner to add this rule.",
    );
  }
  if (shop.roleRules.length >= MAX_RULES) return refused(`A shop can have ${MAX_RULES} role rules. Remove one first.`);
  await services.shops.edit(shop.id, ({ roleRules }) => {
    if (!roleRules.some(({ product, roleId }) => product === rule.product && roleId === rule.roleId))
      roleRules.push(rule);
  });
  await requestAllRoles(services, shop);
  return { status: "ok" };
}

/** Removes the rules that match, and returns how many. With `keep`, members keep the roles and the bot lets go of them. */
export async function removeRules(
  services: Services,
  shop: Shop,
  match: Partial<Rule>,
  keep: boolean,
): Promise<number> {
  const matches = ({ product, roleId }: Rule): boolean =>
    (match.product ?? product) === product && (match.roleId ?? roleId) === roleId;
  const removed = await services.shops.edit(shop.id, (settings) => {
    const gone = settings.roleRules.filter(matches);
    settings.roleRules = settings.roleRules.filter((rule) => !matches(rule));
    return gone.map((rule) => rule.roleId);
  });
  if (removed.length === 0) return 0;
  // Those who still earn the role by another rule have it justified again in the run below.
  if (keep)
    await services.db
      .deleteFrom("justified_roles")
      .where("shop_id", "=", shop.id)
      .where("role_id", "in", removed)
      .execute();
  await requestAllRoles(services, shop);
  return removed.length;
}

export function requestAllRoles(services: Services, shop: Shop): Promise<void> {
  return inShop(services, shop, async (tx) => requestRoles(tx, await allMembers(tx.db, shop.id), { bulk: true }));
}
