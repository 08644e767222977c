import { addChannelState, type ChannelOptions, createChannel } from "./channel.ts";
import { createMember, type Parts } from "./member.ts";
import { guildCreatePayload } from "./payloads.ts";
import { PERMISSIONS } from "./permissions.ts";
import type { Guild, Role } from "./world.ts";

const POSITIONS = { ordinary: 1, staff: 100, bot: 200, aboveBot: 300 };
const INVITED_WITH = 275_146_460_160n;
/** As in a new server, anybody may mention everyone, so a stray mention really pings. */
const EVERYONE = (INVITED_WITH & ~PERMISSIONS.ManageRoles) | PERMISSIONS.MentionEveryone;

interface RoleOptions {
  name?: string;
  /** Ordinary roles are at 1, staff at 100 and the bot at 200. */
  position?: number;
  managed?: boolean;
  aboveBot?: boolean;
  mentionable?: boolean;
  permissions?: bigint;
}

interface MemberOptions {
  id?: string;
  staff?: boolean;
  bot?: boolean;
  nick?: string;
  /** Follows `staff` unless given. */
  canManageRoles?: boolean;
  roleIds?: string[];
  /** Where their commands are typed. By default the server's first channel, which is made if there is none. */
  channelId?: string;
}

export type Server = ReturnType<typeof createServer>;

function makeRole(id: string, options: RoleOptions): Role {
  const { name = `role-${id.slice(-6)}`, managed = false, mentionable = false, permissions = 0n } = options;
  const position = options.position ?? (options.aboveBot ? POSITIONS.aboveBot : POSITIONS.ordinary);
  return { id, name, position, managed, mentionable, permissions };
}

function addGuild({ world }: Parts): Guild {
  const [id, ownerId] = [world.nextId(), world.nextId()];
  const everyone = makeRole(id, { name: "@everyone", position: 0, permissions: EVERYONE });
  const bot = { name: "Shopbell", position: POSITIONS.bot, managed: true, permissions: INVITED_WITH };
  const botRole = makeRole(world.nextId(), bot);
  const guild: Guild = {
    id,
    ownerId,
    botRole,
    unavailable: false,
    requireTwoFactor: false,
    roles: new Map([everyone, botRole].map((role) => [role.id, role])),
    channels: new Map(),
    members: new Map([[ownerId, new Set<string>()]]),
    bots: new Set([world.botId]),
    nicks: new Map(),
  };
  world.guilds.set(id, guild);
  return guild;
}

export function createServer(parts: Parts) {
  const { world, gateway } = parts;
  const guild = addGuild(parts);
  const staffRoles = new Map<bigint, string>();

  function addRole(options: RoleOptions = {}): { id: string } {
    const id = world.nextId();
    guild.roles.set(id, makeRole(id, options));
    return { id };
  }

  function staffRole(permissions: bigint): string {
    const id = staffRoles.get(permissions) ?? addRole({ name: "Staff", position: POSITIONS.staff, permissions }).id;
    staffRoles.set(permissions, id);
    return id;
  }

  function channelOr(id: string | undefined) {
    return (
      guild.channels.get(id ?? "") ??
      [...guild.channels.values()][0] ??
      addChannelState(parts, guild, { name: "general" })
    );
  }

  return {
    id: guild.id,
    ownerId: guild.ownerId,
    addRole,
    roles: () => [...guild.roles.values()],
    invite(): void {
      guild.members.set(world.botId, new Set([guild.botRole.id]));
      gateway.broadcast("GUILD_CREATE", guildCreatePayload(world, guild));
    },
    kick(): void {
      guild.members.delete(world.botId);
      gateway.broadcast("GUILD_DELETE", { id: guild.id });
    },
    /** An outage, as the gateway reports it. */
    setUnavailable(unavailable: boolean): void {
      guild.unavailable = unavailable;
      if (unavailable) gateway.broadcast("GUILD_DELETE", { id: guild.id, unavailable });
      else gateway.broadcast("GUILD_CREATE", guildCreatePayload(world, guild));
    },
    requireTwoFactor(): void {
      guild.requireTwoFactor = true;
    },
    addChannel: (options: ChannelOptions = {}) => createChannel(parts, addChannelState(parts, guild, options)),
    deleteRole(id: string): void {
      guild.roles.delete(id);
      for (const roleIds of guild.members.values()) roleIds.delete(id);
    },
    setRolePermissions(id: string, permissions: bigint): void {
      const role = guild.roles.get(id);
      if (role) role.permissions = permissions;
    },
    setBotCanManageRoles(can: boolean): void {
      guild.botRole.permissions = can ? INVITED_WITH : INVITED_WITH & ~PERMISSIONS.ManageRoles;
    },
    addMember(options: MemberOptions = {}) {
      const { id = world.nextId(), staff = false, canManageRoles = staff, roleIds = [] } = options;
      if (!/^\d{17,19}$/.test(id)) throw new Error(`A member's ID has 17 to 19 digits, unlike "${id}"`);
      const permissions = (staff ? PERMISSIONS.ManageServer : 0n) | (canManageRoles ? PERMISSIONS.ManageRoles : 0n);
      guild.members.set(id, new Set(permissions ? [...roleIds, staffRole(permissions)] : roleIds));
      if (options.nick) guild.nicks.set(id, options.nick);
      if (options.bot) guild.bots.add(id);
      const member = createMember(parts, guild, id, () => channelOr(options.channelId));
      member.rejoin();
      return member;
    },
  };
}
