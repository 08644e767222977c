import { createBuckets } from "./buckets.ts";
import { type Gateway, INTENTS } from "./gateway.ts";
import type { Routes } from "./http.ts";
import { checkCommands } from "./limits.ts";
import {
  applicationPayload,
  botPayload,
  channelPayload,
  guildPayload,
  memberPayload,
  postPayload,
} from "./payloads.ts";
import { may, outranks, PERMISSIONS, permissionsOf } from "./permissions.ts";
import { refuse, refuseIfMalformed } from "./refusal.ts";
import type { ApiRequest, CommandBody } from "./types.ts";
import type { Guild, World } from "./world.ts";

const ok = (body: unknown) => ({ status: 200, body });

export function serverRoutes(world: World, gateway: Gateway): Routes {
  const { botId, settings } = world;
  const spend = createBuckets(settings);

  function joined(id: string): Guild {
    const guild = world.guilds.get(id);
    return guild?.members.has(botId) ? guild : refuse(10004);
  }

  function setRole({ method, reason }: ApiRequest, serverId: string, memberId: string, roleId: string) {
    if (reason && reason.length > 512) refuse(50035, ["the audit reason is over 512 characters"]);
    const guild = joined(serverId);
    const headers = settings.roleLimit && spend("roles", guild, settings.roleLimit);
    const roleIds = guild.members.get(memberId) ?? refuse(10007);
    const role = guild.roles.get(roleId) ?? refuse(10011);
    if (roleId === guild.id) refuse(50028);
    const mayManage = permissionsOf(guild, botId) & PERMISSIONS.ManageRoles;
    if (!mayManage || role.managed || !outranks(guild, botId, role)) refuse(50013);
    if (guild.requireTwoFactor) refuse(60003);
    const held = method === "PUT";
    if (roleIds.has(roleId) !== held) {
      if (held) roleIds.add(roleId);
      else roleIds.delete(roleId);
      world.events.emit("role", { serverId, memberId, roleId, held, reason });
      gateway.broadcast(
        "GUILD_MEMBER_UPDATE",
        { ...memberPayload(guild, memberId), guild_id: serverId },
        INTENTS.members,
      );
    }
    return { status: 204, headers };
  }

  function listMembers({ query }: ApiRequest, serverId: string) {
    const guild = joined(serverId);
    if (!settings.membersIntent) refuse(50001);
    const limit = Number(query.limit ?? 1);
    if (!(limit >= 1 && limit <= 1000)) refuse(50035, ["a page has 1 to 1000 members"]);
    const ids = [...guild.members.keys()].map(BigInt).filter((id) => id > BigInt(query.after ?? 0));
    const page = ids.sort((a, b) => Number(a - b)).slice(0, limit);
    return ok(page.map((id) => memberPayload(guild, String(id))));
  }

  return {
    "GET /users/@me": () => ok(botPayload(world)),
    "GET /applications/@me": () => ok(applicationPayload(world)),
    "GET /gateway/bot": () => {
      const limit = {
        total: 1000,
        remaining: world.settings.identifiesLeft,
        reset_after: 3_600_000,
        max_concurrency: 1,
      };
      return ok({ url: `${world.origin.replace("http", "ws")}/socket`, shards: 1, session_start_limit: limit });
    },
    "PUT /applications/{application_id}/commands": ({ body }, id) => {
      if (id !== world.applicationId) refuse(50001, ["not this bot's application"]);
      refuseIfMalformed(checkCommands(body as CommandBody[]));
      if (world.settings.commandLimitReached) refuse(30034);
      world.commands.splice(0, world.commands.length, ...(body as CommandBody[]));
      world.registered = true;
      world.events.emit("change");
      return ok(world.commands.map((command) => ({ ...command, id: world.nextId(), application_id: id })));
    },
    "GET /guilds/{guild_id}": (_, id) => ok(guildPayload(joined(id))),
    "POST /guilds/{guild_id}/roles": ({ body }, serverId) => {
      const guild = joined(serverId);
      const { name = "new role", permissions } = body as { name?: string; permissions?: string };
      if (name.length < 1 || name.length > 100) refuse(50035, ["a role's name has 1 to 100 characters"]);
      if (!(permissionsOf(guild, botId) & PERMISSIONS.ManageRoles)) refuse(50013);
      if (guild.requireTwoFactor) refuse(60003);
      if (guild.roles.size >= 250) refuse(30005);
      const bits = BigInt(permissions ?? guild.roles.get(serverId)?.permissions ?? 0);
      const role = { id: world.nextId(), name, position: 1, managed: false, mentionable: false, permissions: bits };
      guild.roles.set(role.id, role);
      return ok({ ...role, permissions: String(bits) });
    },
    "GET /guilds/{guild_id}/channels": (_, id) =>
      ok(
        [...joined(id).channels.values()]
          .filter(
            (channel) => !channel.parent && (world.settings.listsHiddenChannels || may(channel, botId, "ViewChannel")),
          )
          .map(channelPayload),
      ),
    "GET /guilds/{guild_id}/threads/active": (_, id) => {
      const seen = [...joined(id).channels.values()].filter((channel) => may(channel, botId, "ViewChannel"));
      const posts = seen.flatMap((forum) =>
        forum.messages.filter(({ post }) => post && !post.archivedAt).map((post) => postPayload(forum, post)),
      );
      return ok({ threads: [...seen.filter(({ parent }) => parent).map(channelPayload), ...posts], members: [] });
    },
    "GET /guilds/{guild_id}/members": listMembers,
    "GET /guilds/{guild_id}/members/{user_id}": (_, id, userId) => {
      const guild = joined(id);
      return guild.members.has(userId) ? ok(memberPayload(guild, userId)) : refuse(10007);
    },
    "PUT /guilds/{guild_id}/members/{user_id}/roles/{role_id}": setRole,
    "DELETE /guilds/{guild_id}/members/{user_id}/roles/{role_id}": setRole,
  };
}
