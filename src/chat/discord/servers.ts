import * as z from "zod";
import type { Card } from "../../messages/card.ts";
import type {
  Absent,
  ChannelView,
  MemberView,
  RoleChange,
  RoleView,
  Servers,
  ServerView,
  Trouble,
} from "../../messages/servers.ts";
import { clip } from "../../messages/text/shorten.ts";
import { type Api, understand } from "./api.ts";
import { readApplication } from "./application.ts";
import { CODES, failureOf, ignoring } from "./failure.ts";
import { allows, powersIn, serverPermissions, viewChannel } from "./permissions.ts";
import {
  DIRECT_WORDING,
  explain,
  MEMBER_LIST_WORDING,
  NEW_ROLE_WORDING,
  roleDeleted,
  roleWording,
  SERVER_WORDING,
} from "./problems.ts";
import { renderReply } from "./reply.ts";
import {
  type Channel,
  channelShape,
  type Guild,
  guildShape,
  identified,
  isThread,
  type Member,
  memberShape,
  takesPosts,
  threadList,
  viewMember,
} from "./shapes.ts";
import { compareSnowflakes, isSnowflake } from "./snowflake.ts";

interface Layout {
  guild: Guild;
  bot: Member;
  channels: Channel[];
}

const MEMBERS_PER_PAGE = 1000;
const ABSENT: Absent = { status: "absent" };
const ifNotInServer = ignoring(CODES.unknownServer, CODES.noAccess, CODES.unknownMember);
const ifMemberLeft = ignoring(CODES.unknownMember, CODES.unknownUser);

export function createServers(api: Api, botId: () => Promise<string>): Servers {
  async function readLayout(serverId: string): Promise<Layout> {
    const id = await botId();
    const [guild, bot, channels] = await Promise.all([
      api.get(`/guilds/${serverId}`, guildShape),
      api.get(`/guilds/${serverId}/members/${id}`, memberShape),
      api.get(`/guilds/${serverId}/channels`, z.array(channelShape)),
    ]);
    return { guild, bot, channels };
  }

  async function readServer(serverId: string): Promise<ServerView> {
    const layout = await readLayout(serverId);
    const { threads } = await api.get(`/guilds/${serverId}/threads/active`, threadList);
    return viewServer(layout, threads);
  }

  async function readChannel(serverId: string, channelId: string): Promise<ChannelView | undefined> {
    const layout = await readLayout(serverId);
    const channel =
      layout.channels.find(({ id }) => id === channelId) ??
      (await api.get(`/channels/${channelId}`, channelShape).catch(ignoring(CODES.unknownChannel)));
    return channel && viewWithin(layout, channel);
  }

  async function readMember(serverId: string, memberId: string): Promise<MemberView> {
    return viewMember(await api.get(`/guilds/${serverId}/members/${memberId}`, memberShape));
  }

  async function readMembers(serverId: string): Promise<{ members: MemberView[] }> {
    const members: MemberView[] = [];
    for (let after: string | undefined = "0"; after; ) {
      const query = { limit: String(MEMBERS_PER_PAGE), after };
      const page: Member[] = await api.get(`/guilds/${serverId}/members`, z.array(memberShape), query);
      members.push(...page.filter(({ user }) => !user.bot).map(viewMember));
      after = page[MEMBERS_PER_PAGE - 1]?.user.id;
    }
    return { members };
  }

  async function changeRole({ serverId, memberId, roleId, held, reason }: RoleChange): Promise<object> {
    // A lone surrogate cannot be URL-encoded, and the round trip through UTF-8 replaces it.
    const data = { reason: Buffer.from(clip(reason, 512)).toString() };
    await api.send(held ? "PUT" : "DELETE", `/guilds/${serverId}/members/${memberId}/roles/${roleId}`, data);
    return {};
  }

  async function readStanding(serverId: string, memberId: string): Promise<{ staff: boolean; serverName: string }> {
    const { roles } = await api.get(`/guilds/${serverId}/members/${memberId}`, memberShape);
    const guild = await api.get(`/guilds/${serverId}`, guildShape);
    const staff = guild.owner_id === memberId || allows(serverPermissions(guild, roles), "Manage Server");
    return { staff, serverName: guild.name };
  }

  async function createRole(serverId: string, name: string): Promise<{ roleId: string }> {
    // Left out, the permissions would be copied from @everyone.
    const data = { body: { name, permissions: "0" }, reason: "Shopbell: made during set-up" };
    return { roleId: understand(identified, await api.send("POST", `/guilds/${serverId}/roles`, data)).id };
  }

  async function tell(userId: string, card: Card): Promise<{ status: "ok" }> {
    const opened = await api.send("POST", "/users/@me/channels", { body: { recipient_id: userId } });
    await api.send("POST", `/channels/${understand(identified, opened).id}/messages`, { body: renderReply([card]) });
    return { status: "ok" };
  }

  return {
    standing: (serverId, id) => answer([serverId, id], () => readStanding(serverId, id).catch(ifNotInServer)),
    createRole: (serverId, name) => answer([serverId], () => createRole(serverId, name), NEW_ROLE_WORDING),
    tell: (userId, card) => tell(userId, card).catch((error) => troubleOf(error, DIRECT_WORDING)),
    application: () => readApplication(api).then((found) => ({ status: "ok" as const, ...found }), troubleOf),
    server: (serverId) => answer([serverId], () => readServer(serverId).catch(ifNotInServer)),
    channel: (serverId, id) => answer([serverId, id], () => readChannel(serverId, id).catch(ifNotInServer)),
    member: (serverId, id) => answer([serverId, id], () => readMember(serverId, id).catch(ifMemberLeft)),
    members: (serverId) =>
      answer([serverId], () => readMembers(serverId).catch(ignoring(CODES.unknownServer)), MEMBER_LIST_WORDING),
    async setRole(change: RoleChange): ReturnType<Servers["setRole"]> {
      const { serverId, memberId, roleId } = change;
      if (!isSnowflake(roleId)) return { status: "trouble", problem: roleDeleted(clip(roleId, 30)), transient: false };
      return answer([serverId, memberId], () => changeRole(change).catch(ifMemberLeft), roleWording(roleId));
    },
  };
}

async function answer<T extends object>(
  ids: string[],
  read: () => Promise<T | undefined>,
  wording: typeof SERVER_WORDING = SERVER_WORDING,
): Promise<({ status: "ok" } & T) | Absent | Trouble> {
  if (!ids.every(isSnowflake)) return ABSENT;
  try {
    const found = await read();
    return found ? { status: "ok", ...found } : ABSENT;
  } catch (error) {
    return troubleOf(error, wording);
  }
}

function troubleOf(error: unknown, wording: typeof SERVER_WORDING = {}): Trouble {
  const failure = failureOf(error);
  const transient = failure.kind === "unavailable" || failure.kind === "rate-limited";
  return { status: "trouble", problem: explain(failure, wording), transient, afterMs: failure.afterMs };
}

/** Undefined unless the channel, or a thread's parent, is in the server's own list. Shops are kept apart by this. */
function viewWithin({ guild, bot, channels }: Layout, channel: Channel): ChannelView | undefined {
  const governingId = isThread(channel) ? channel.parent_id : channel.id;
  const governing = channels.find(({ id }) => id === governingId);
  return governing && takesPosts(channel) ? viewChannel(guild, bot, channel, governing) : undefined;
}

function viewServer(layout: Layout, threads: Channel[]): ServerView {
  const { guild, bot } = layout;
  const roles = rankRoles(guild);
  const channels = [...layout.channels.toSorted((a, b) => a.position - b.position), ...threads];
  return {
    name: guild.name,
    ownerId: guild.owner_id,
    roles,
    botRank: roles.findLast(({ id }) => bot.roles.includes(id))?.rank ?? 0,
    botCanManageRoles: allows(serverPermissions(guild, bot.roles), "Manage Roles"),
    channels: channels.flatMap((channel) => viewWithin(layout, channel) ?? []),
  };
}

/** Roles can share a position, and then the older one outranks the newer. */
function rankRoles(guild: Guild): RoleView[] {
  const level = (role: Guild["roles"][number]): number => (role.id === guild.id ? -1 : role.position);
  return guild.roles
    .toSorted((a, b) => level(a) - level(b) || compareSnowflakes(b.id, a.id))
    .map(({ id, name, managed, mentionable, permissions }, rank) => ({
      id,
      name,
      managed,
      mentionable,
      rank,
      powers: powersIn(permissions),
    }));
}
