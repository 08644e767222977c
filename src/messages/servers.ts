import type { Problem } from "../base/problem.ts";

import type { Card } from "./card.ts";

export interface Trouble {
  status: "trouble";
  problem: Problem;
  /** True for outages and rate limits; false when somebody must change a setting first. */
  transient: boolean;
  afterMs?: number;
}

export type Answer<T> = ({ status: "ok" } & T) | Trouble;

export interface RoleView {
  id: string;
  name: string;
  /** Unique within a server; higher outranks lower, and @everyone is 0. */
  rank: number;
  managed: boolean;
  mentionable: boolean;
  /** Its permissions to moderate or manage the server, as Discord's settings name them. */
  powers: string[];
}

export interface ChannelView {
  id: string;
  name: string;
  /** Permissions that the bot lacks for posting here, as Discord's settings name them. */
  missing: string[];
  canReadHistory: boolean;
  /** Without this, only a mentionable role is notified by a ping. */
  canPingAnyRole: boolean;
  visibleToEveryone: boolean;
}

export interface ServerView {
  name: string;
  ownerId: string;
  roles: RoleView[];
  /** The rank of the bot's highest role. */
  botRank: number;
  botCanManageRoles: boolean;
  /** Text, announcement, forum and media channels, and active threads. */
  channels: ChannelView[];
}

export interface MemberView {
  id: string;
  /** What the server shows them as, and their unique username. */
  name: string;
  handle: string;
  roleIds: string[];
}

export interface Application {
  id: string;
  botName: string;
  /** The owner, or the owning team's owner and admins. */
  ownerIds: string[];
  /** Whether the Server Members intent is switched on in the developer portal. */
  membersIntent: boolean;
  /** An Interactions Endpoint URL is set, and gets every command instead of the gateway. */
  commandsGoElsewhere: boolean;
  /** Anybody may invite it. */
  isPublic: boolean;
  /** A plain invite link does not work. */
  needsCodeGrant: boolean;
  inviteUrl: string;
}

export const ENDPOINT_SET: Problem = {
  code: "discord-endpoint",
  cause: "The Discord application has an Interactions Endpoint URL, so no command or button reaches Shopbell.",
  fix: "In Discord's developer portal, open General Information, empty Interactions Endpoint URL and save.",
};

/** What a process knows of its own connection to a chat platform. */
export interface ConnectionReport {
  problems: Problem[];
  /** Whether Discord's session has the Server Members intent. Absent while there is no session. */
  membersIntent?: boolean;
}

/** The problems of a connection that staff are told of unasked. */
export const CONNECTION_CODES = { banned: "discord-banned", secondCopy: "discord-second-copy" } as const;

export type Absent = { status: "absent" };

/** Discord's servers, members and roles, in the project's own terms. Needs no gateway, and never throws. */
export interface Servers {
  application(): Promise<Answer<Application>>;
  /** Absent when the bot is not in that server. */
  server(serverId: string): Promise<Answer<ServerView> | Absent>;
  /** Absent unless it is a channel or thread of that server that can be posted to. */
  channel(serverId: string, channelId: string): Promise<Answer<ChannelView> | Absent>;
  member(serverId: string, memberId: string): Promise<Answer<MemberView> | Absent>;
  /** Whether somebody has Manage Server there. Absent when they or the bot are not in it. */
  standing(serverId: string, memberId: string): Promise<Answer<{ staff: boolean; serverName: string }> | Absent>;
  /** A role with no permissions, below all others. */
  createRole(serverId: string, name: string): Promise<Answer<{ roleId: string }> | Absent>;
  /** A direct message, which its reader may have turned off. */
  tell(userId: string, card: Card): Promise<{ status: "ok" } | Trouble>;
  /** Everybody but the bots. Without the Server Members intent, it is trouble with the code `members-intent`. */
  members(serverId: string): Promise<Answer<{ members: MemberView[] }> | Absent>;
  /** Absent when the member has left. A deleted role is trouble with the code `role-deleted`. */
  setRole(change: RoleChange): Promise<{ status: "ok" } | Absent | Trouble>;
}

export interface RoleChange {
  serverId: string;
  memberId: string;
  roleId: string;
  held: boolean;
  /** Shown in the server's own audit log. */
  reason: string;
}

/** What the gateway reports. Handlers must not throw. */
export interface ServerEvents {
  /** On every connection: all servers that the bot is in, counting those in an outage. */
  ready(serverIds: string[]): void;
  /** `greetChannelId` is the best channel that the bot may post in, if any. */
  botJoined(serverId: string, greetChannelId: string | undefined): void;
  botRemoved(serverId: string): void;
  memberJoined(serverId: string, memberId: string): void;
  /** Anything about the member changed, whoever changed it. This is how they are now. */
  memberChanged(serverId: string, member: MemberView): void;
}
