import type { Problem } from "../base/problem.ts";
import type { ChannelView, ServerView } from "../messages/servers.ts";

/** Why a ping of this role would notify nobody, if it would not. Discord itself reports nothing. */
export function silentPing(
  server: ServerView,
  channel: ChannelView,
  roleId: string,
): Omit<Problem, "code"> | undefined {
  const role = server.roles.find(({ id }) => id === roleId);
  if (!role)
    return {
      cause: `A route to #${channel.name} pings a deleted role.`,
      fix: "Add the route again with another role, or with none.",
    };
  if (role.mentionable || channel.canPingAnyRole) return undefined;
  return {
    cause: `Pinging ${role.name} in #${channel.name} notifies nobody.`,
    fix: "Give the bot the permission to mention all roles in that channel, or let anyone mention that role.",
  };
}
