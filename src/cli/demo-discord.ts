import { startLanes } from "../base/lanes.ts";
import type { ChannelView, MemberView, Servers, ServerView } from "../messages/servers.ts";
import { rolesWork } from "../roles/lane.ts";
import type { Services } from "../services.ts";

// The demo's Discord server exists only in memory. The real rules give and take its roles.

export const SERVER_ID = "900000000000000001";
export const CHANNELS = { releases: "900000000000000011", staff: "900000000000000012", games: "900000000000000013" };
export const ROLES = {
  Customer: "900000000000000021",
  "Plugin owner": "900000000000000022",
  "Quests owner": "900000000000000023",
  "Release pings": "900000000000000024",
};

const SERVER: ServerView = {
  name: "Sample server",
  ownerId: "900000000000000002",
  botRank: 10,
  botCanManageRoles: true,
  roles: Object.entries(ROLES).map(([name, id], index) => ({
    id,
    name,
    rank: index + 1,
    managed: false,
    mentionable: true,
    powers: [],
  })),
  channels: Object.entries(CHANNELS).map(
    ([name, id]): ChannelView => ({
      id,
      name,
      missing: [],
      canReadHistory: true,
      canPingAnyRole: true,
      visibleToEveryone: id !== CHANNELS.staff,
    }),
  ),
};

function serversOf(members: MemberView[]): Servers {
  const [ok, absent] = [{ status: "ok" }, { status: "absent" }] as const;
  const found = <View extends object>(view?: View) => (view ? { ...ok, ...structuredClone(view) } : absent);
  const roles = [...SERVER.roles];
  return {
    application: async () => ({
      ...ok,
      id: "900000000000000003",
      botName: "the demo's pretend bot",
      ownerIds: [SERVER.ownerId],
      membersIntent: true,
      commandsGoElsewhere: false,
      isPublic: false,
      needsCodeGrant: false,
      inviteUrl: "https://example.com/invite",
    }),
    server: async () => found({ ...SERVER, roles }),
    channel: async (_server, id) => found(SERVER.channels.find((channel) => channel.id === id)),
    member: async (_server, id) => found(members.find((member) => member.id === id)),
    members: async () => found({ members }),
    standing: async (_server, id) => found({ staff: id === SERVER.ownerId, serverName: SERVER.name }),
    tell: async () => ok,
    async createRole(_server, name) {
      const id = String(BigInt(ROLES.Customer) + BigInt(roles.length));
      roles.push({ id, name, rank: 1, managed: false, mentionable: false, powers: [] });
      return { ...ok, roleId: id };
    },
    async setRole({ memberId, roleId, held }) {
      const member = members.find(({ id }) => id === memberId);
      if (!member) return absent;
      member.roleIds = [...member.roleIds.filter((id) => id !== roleId), ...(held ? [roleId] : [])];
      return ok;
    },
  };
}

/** For a bot that started without a token, and so holds no gateway. Returns the way to end its work. */
export function pretendDiscord(services: Services, members: MemberView[]): () => Promise<void> {
  let posted = 0;
  const send = async () => ({ status: "sent", messageId: String(++posted) }) as const;
  services.config.DISCORD_TOKEN = "not-a-token";
  services.servers = serversOf(members);
  services.discord = { sender: { send }, publisher: { publish: send } };
  services.connections.set("Discord", () => ({ problems: [], membersIntent: true }));
  const lanes = startLanes(services, rolesWork(services));
  return () => lanes.drain(AbortSignal.timeout(1000));
}
