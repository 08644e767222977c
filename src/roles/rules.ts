import { setImmediate as nextTurn } from "node:timers/promises";
import { type Outcome, refused, refusedBy } from "../base/outcome.ts";
import type { Problem } from "../base/problem.ts";
import { customerOf, rolesOwed } from "../customers/holdings.ts";
import { allMembers } from "../customers/records.ts";
import { requestRoles } from "../customers/role-jobs.ts";
import type { Caller } from "../messages/interaction.ts";
import type { ServerView } from "../messages/servers.ts";
import type { Services } from "../services.ts";
import { serverOf } from "../shops/channels.ts";
import type { Settings } from "../shops/settings.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop } from "../shops/transaction.ts";
import { deleteRows } from "../storage/rows.ts";
import { GIVEN } from "./align.ts";

type Rule = Settings["roleRules"][number];

const MAX_RULES = 2000;
const JOBS_PER_COMMIT = 500;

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
      roleRules.push({ ...rule, roleName: server.roles.find(({ id }) => id === rule.roleId)?.name });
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
    return gone;
  });
  if (removed.length === 0) return 0;
  await letGo(services, shop, removed, keep);
  await requestAllRoles(services, shop);
  return removed.length;
}

/** Stops managing what only the removed rules earned: all of it with `keep`, and otherwise roles that members had before. */
async function letGo({ db, shops, clock }: Services, before: Shop, removed: Rule[], keep: boolean): Promise<void> {
  const rows = await db
    .selectFrom("justified_roles")
    .selectAll()
    .where((eb) => eb.and({ shop_id: before.id, given: keep ? undefined : GIVEN.found }))
    .where("role_id", "in", [...new Set(removed.map((rule) => rule.roleId))])
    .execute();
  const remaining = shops.get(before.id) ?? before;
  for (const row of rows) {
    const { holdings } = await customerOf(db, before, row.member_id, clock());
    if (
      rolesOwed(holdings, { roleRules: removed }).has(row.role_id) &&
      !rolesOwed(holdings, remaining).has(row.role_id)
    ) {
      await deleteRows(db, "justified_roles", row);
    }
    await nextTurn();
  }
}

export async function requestAllRoles(services: Services, shop: Shop): Promise<void> {
  const members = await allMembers(services.db, shop.id);
  while (members.length > 0) {
    const batch = members.splice(-JOBS_PER_COMMIT);
    await inShop(services, shop, (tx) => requestRoles(tx, batch, { bulk: true }));
    await nextTurn();
  }
}
