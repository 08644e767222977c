import type { ChannelState, Guild, Role } from "./world.ts";

export const PERMISSIONS = {
  Administrator: 1n << 3n,
  ManageServer: 1n << 5n,
  ViewChannel: 1n << 10n,
  SendMessages: 1n << 11n,
  EmbedLinks: 1n << 14n,
  AttachFiles: 1n << 15n,
  ReadMessageHistory: 1n << 16n,
  MentionEveryone: 1n << 17n,
  ManageRoles: 1n << 28n,
  ManageThreads: 1n << 34n,
  SendMessagesInThreads: 1n << 38n,
};

type Permission = keyof typeof PERMISSIONS;
const ALL = Object.values(PERMISSIONS).reduce((all, bit) => all | bit);

/** Takes "Send Messages" and "SendMessages" alike. */
export function bitOf(name: string): bigint {
  const key = Object.keys(PERMISSIONS).find((known) => known.toLowerCase() === name.replace(/ /g, "").toLowerCase());
  if (!key) throw new Error(`Unknown permission "${name}". Known: ${Object.keys(PERMISSIONS).join(", ")}`);
  return PERMISSIONS[key as Permission];
}

function rolesOf(guild: Guild, userId: string): Role[] {
  return [guild.id, ...(guild.members.get(userId) ?? [])].flatMap((id) => guild.roles.get(id) ?? []);
}

export function permissionsOf(guild: Guild, userId: string, channel?: ChannelState): bigint {
  let bits = rolesOf(guild, userId).reduce((all, role) => all | role.permissions, 0n);
  if (userId === guild.ownerId || bits & PERMISSIONS.Administrator) return ALL;
  if (!channel) return bits;
  const { overwrites } = channel.parent ?? channel;
  for (const ids of [[guild.id], [...(guild.members.get(userId) ?? [])], [userId]]) {
    const layer = ids.flatMap((id) => overwrites.get(id) ?? []);
    bits &= ~layer.reduce((all, { deny }) => all | deny, 0n);
    bits |= layer.reduce((all, { allow }) => all | allow, 0n);
  }
  return bits & PERMISSIONS.ViewChannel ? bits : 0n;
}

export function may(channel: ChannelState, userId: string, permission: Permission): boolean {
  return (permissionsOf(channel.guild, userId, channel) & PERMISSIONS[permission]) !== 0n;
}

export function outranks(guild: Guild, userId: string, role: Role): boolean {
  return rolesOf(guild, userId).some(
    (own) => own.position > role.position || (own.position === role.position && BigInt(own.id) < BigInt(role.id)),
  );
}
