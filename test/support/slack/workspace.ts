import { readFileSync } from "node:fs";
import type { Block, Metadata, View } from "./block-kit.ts";
import { type Shown, shown } from "./shown.ts";

export const manifest = JSON.parse(readFileSync(new URL("../../../slack-app-manifest.json", import.meta.url), "utf8"));

export const TEAM_ID = "T0SHOP";
export const DEADLINE_MS = 3000;

/** The `-after` forms act and then fail. `{ error }` answers 200 with that error's name. */
export type Fault =
  | "500"
  | "429"
  | "hang"
  | "drop"
  | "500-after"
  | "drop-after"
  | "hang-after"
  | { error: string }
  | { status: number; body?: string };

export interface Message extends Shown {
  ts: string;
  channelId: string;
  blocks: Block[];
  metadata?: Metadata;
}

export interface Channel {
  id: string;
  isPrivate: boolean;
  botIsMember: boolean;
  /** Oldest first. */
  messages: Message[];
  setBotIsMember(member: boolean): void;
  /** Somebody else writes in the channel. */
  say(text: string): void;
}

export interface Person {
  id: string;
  teamId: string;
  admin: boolean;
  owner: boolean;
  /** On Enterprise Grid: all of their workspaces, and whether they run the organisation. */
  grid?: { teams: string[]; admin?: boolean };
}

/** A request of a user's that awaits its reply. */
export interface Exchange {
  startedAt: number;
  responses: number;
  onMessage(message: Shown, flags: { working: boolean; ephemeral: boolean; replaced: boolean }): void;
  onView(viewId: string, view: View): void;
}

export function createWorkspace() {
  let serial = 0;
  let lastMicros = 0;
  return {
    botToken: "xoxb-stand-in-bot",
    appToken: "xapp-stand-in-app",
    signingSecret: "stand-in-signing-secret",
    /** The bot token's scopes, as the manifest asks for them. */
    scopes: new Set<string>(manifest.oauth_config.scopes.bot),
    /** Web API calls and uses of a `response_url`, with their arguments as sent. */
    requests: [] as { method: string; args: Record<string, string> }[],
    violations: [] as string[],
    /** Posts allowed per channel in each window. The service's own is about one a second. */
    rateLimit: { limit: 100_000, windowMs: 1000 },
    /** Asked on every request, with a Web API method, `response_url` or `socket`. */
    fault: undefined as ((method: string) => Fault | undefined) | undefined,
    /** When set, users talk over signed HTTP to it, otherwise over the socket. */
    eventsUrl: undefined as string | undefined,
    origin: "",
    channels: new Map<string, Channel>(),
    people: new Map<string, Person>(),
    windows: new Map<string, { startedAt: number; posts: number }>(),
    responseUrls: new Map<string, Exchange>(),
    triggers: new Map<string, Exchange>(),
    views: new Map<string, Exchange>(),
    nextId: (prefix: string) => `${prefix}${String(++serial).padStart(10, "0")}`,
    nextTs() {
      lastMicros = Math.max(lastMicros + 1, Date.now() * 1000);
      return String(lastMicros).replace(/\d{6}$/, ".$&");
    },
  };
}
export type Workspace = ReturnType<typeof createWorkspace>;

export function addChannel(workspace: Workspace, { botIsMember = true, isPrivate = false } = {}) {
  const channel: Channel = {
    id: workspace.nextId("C"),
    isPrivate,
    botIsMember,
    messages: [],
    setBotIsMember(member) {
      channel.botIsMember = member;
    },
    say(text) {
      channel.messages.push({ ...shown([], text), ts: workspace.nextTs(), channelId: channel.id, blocks: [] });
    },
  };
  workspace.channels.set(channel.id, channel);
  return channel;
}
