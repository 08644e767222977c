import { EventEmitter } from "node:events";
import type { ErrorCode } from "./refusal.ts";
import type { CommandBody, Message, RoleEvent, Settings } from "./types.ts";

export const CHANNEL_TYPES = { text: 0, voice: 2, announcement: 5, thread: 11, forum: 15, media: 16 } as const;

export interface Role {
  id: string;
  name: string;
  position: number;
  managed: boolean;
  mentionable: boolean;
  permissions: bigint;
}

export interface ChannelState {
  id: string;
  name: string;
  type: keyof typeof CHANNEL_TYPES;
  guild: Guild;
  parent?: ChannelState;
  overwrites: Map<string, { allow: bigint; deny: bigint }>;
  requireTag: boolean;
  tags: { id: string; name: string; moderated: boolean }[];
  locked: boolean;
  refuseWith?: ErrorCode;
  messages: Message[];
}

export interface Guild {
  id: string;
  ownerId: string;
  botRole: Role;
  systemChannelId?: string;
  unavailable: boolean;
  requireTwoFactor: boolean;
  roles: Map<string, Role>;
  channels: Map<string, ChannelState>;
  /** Role IDs by member. The bot is here while it is invited. */
  members: Map<string, Set<string>>;
  bots: Set<string>;
  nicks: Map<string, string>;
}

export type World = ReturnType<typeof createWorld>;

export function createWorld(settings: Settings) {
  let lastId = 0n;
  /** Real snowflakes: they hold the time, and rise. */
  function nextId(): string {
    const now = BigInt(Math.floor(settings.clock()) - 1_420_070_400_000) << 22n;
    lastId = now > lastId ? now : lastId + 1n;
    return String(lastId);
  }
  const botId = nextId();
  return {
    settings,
    nextId,
    botId,
    applicationId: nextId(),
    ownerId: nextId(),
    token: `stand-in.${botId}.token`,
    /** Known once the server listens. */
    origin: "",
    guilds: new Map<string, Guild>(),
    channels: new Map<string, ChannelState>(),
    messages: new Map<string, Message>(),
    attachments: new Map<string, Buffer>(),
    commands: [] as CommandBody[],
    registered: false,
    violations: [] as string[],
    events: new EventEmitter<{ message: [Message]; role: [RoleEvent]; change: [] }>().setMaxListeners(0),
  };
}
