import type { Problem } from "../base/problem.ts";
import type { Actor } from "../customers/audit.ts";
import type { ServerView } from "../messages/servers.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";

/** Who wants a change. A command's caller is one, and `askerOf` makes one of a dashboard's sign-in. */
export interface Asker {
  platform: string;
  id?: string;
}

export function askerOf(actor: Actor): Asker {
  const [platform = "", id] = actor.split(":");
  return { platform, id };
}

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

/** Why buyers should not get this role, if it would make them staff. */
export function dangerOf(server: ServerView, roleId: string): Problem | undefined {
  const role = server.roles.find(({ id }) => id === roleId);
  if (!role?.powers.length) return undefined;
  return {
    code: "role-powers",
    cause: `${role.name} has ${new Intl.ListFormat("en").format(role.powers)}, so every buyer could act as staff.`,
    fix: "Turn that off for the role in Server Settings → Roles, or give buyers a role of their own.",
  };
}

/**
 * Why the asker may not have the bot give or take these roles. Nobody gets more from the bot than Discord allows them,
 * going by the roles that they have now. The operator holds the bot's token anyway.
 */
export async function hierarchyProblem(
  { servers }: Services,
  { serverId = "" }: Shop,
  server: ServerView,
  asker: Asker,
  roleIds: string[],
): Promise<Problem | undefined> {
  const memberId = asker.platform === "discord" ? asker.id : undefined;
  if (asker.platform === "operator" || memberId === server.ownerId) return undefined;
  const found = memberId ? await servers?.member(serverId, memberId) : undefined;
  if (found?.status === "trouble") return found.problem;
  const own =
    found?.status === "ok" ? server.roles.filter(({ id }) => id === serverId || found.roleIds.includes(id)) : [];
  const manages = own.some(({ powers }) => powers.includes("Manage Roles") || powers.includes("Administrator"));
  const highest = Math.max(0, ...own.map(({ rank }) => rank));
  if (manages && server.roles.every(({ id, rank }) => rank < highest || !roleIds.includes(id))) return undefined;
  return {
    code: "role-hierarchy",
    cause: "You could not assign that role yourself: you need Manage Roles in Discord, and a role above it.",
    fix: "Ask the server's owner to do this.",
  };
}
