import type { ChannelView } from "../../messages/servers.ts";
import { CHANNEL_TYPES, type Channel, type Guild, isThread, type Member } from "./shapes.ts";

/** What makes a member a moderator or a manager. */
const POWERS = {
  Administrator: 3n,
  "Kick Members": 1n,
  "Ban Members": 2n,
  "Manage Channels": 4n,
  "Manage Server": 5n,
  "View Audit Log": 7n,
  "Manage Messages": 13n,
  "Mute Members": 22n,
  "Deafen Members": 23n,
  "Move Members": 24n,
  "Manage Nicknames": 27n,
  "Manage Roles": 28n,
  "Manage Webhooks": 29n,
  "Manage Expressions": 30n,
  "Manage Events": 33n,
  "Manage Threads": 34n,
  "Timeout Members": 40n,
} as const;

const BITS = {
  ...POWERS,
  "View Channel": 10n,
  "Send Messages": 11n,
  "Embed Links": 14n,
  "Attach Files": 15n,
  "Read Message History": 16n,
  "Mention Everyone": 17n,
  "Send Messages in Threads": 38n,
} as const;

type Permission = keyof typeof BITS;

export function maskOf(...names: Permission[]): bigint {
  return names.reduce((mask, name) => mask | (1n << BITS[name]), 0n);
}

export function allows(permissions: bigint, name: Permission): boolean {
  return (permissions & maskOf("Administrator", name)) !== 0n;
}

export function powersIn(permissions: bigint): string[] {
  return Object.entries(POWERS).flatMap(([name, bit]) => (permissions & (1n << bit) ? [name] : []));
}

/** The @everyone role has the server's ID. */
export function serverPermissions(guild: Guild, roleIds: string[]): bigint {
  return guild.roles
    .filter((role) => role.id === guild.id || roleIds.includes(role.id))
    .reduce((mask, role) => mask | role.permissions, 0n);
}

/** Overwrites apply in three layers: @everyone's, all the member's roles together, then the member's own. */
function channelPermissions(guild: Guild, channel: Channel, member?: Member): bigint {
  const layers = member ? [[guild.id], member.roles, [member.user.id]] : [[guild.id]];
  let permissions = serverPermissions(guild, member?.roles ?? []);
  if (allows(permissions, "Administrator")) return permissions;
  for (const ids of layers) {
    const overwrites = channel.permission_overwrites.filter(({ id }) => ids.includes(id));
    for (const { deny } of overwrites) permissions &= ~deny;
    for (const { allow } of overwrites) permissions |= allow;
  }
  return permissions;
}

/** `governing` holds the overwrites: the channel itself, or a thread's parent. */
export function viewChannel(guild: Guild, bot: Member, channel: Channel, governing: Channel): ChannelView {
  const permissions = channelPermissions(guild, governing, bot);
  const send = isThread(channel) ? "Send Messages in Threads" : "Send Messages";
  const needed: Permission[] = ["View Channel", send, "Embed Links"];
  if (channel.thread_metadata?.locked) needed.push("Manage Threads");
  return {
    id: channel.id,
    name: channel.name ?? channel.id,
    missing: needed.filter((name) => !allows(permissions, name)),
    canReadHistory: allows(permissions, "View Channel") && allows(permissions, "Read Message History"),
    canPingAnyRole: allows(permissions, "Mention Everyone"),
    visibleToEveryone:
      channel.type !== CHANNEL_TYPES.privateThread && allows(channelPermissions(guild, governing), "View Channel"),
  };
}
