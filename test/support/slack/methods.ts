import { z } from "zod";
import { type Block, json, Malformed, MessageBlocks, Metadata, parsed, View } from "./block-kit.ts";
import { shown } from "./shown.ts";
import { type Channel, DEADLINE_MS, TEAM_ID, type Workspace } from "./workspace.ts";

type Args = Record<string, string>;
export type Result = { error?: string; retryAfter?: number; [field: string]: unknown };

/** The bot scopes that each method needs, over public and private channels together. */
export const SCOPES_BY_METHOD: Record<string, string[]> = {
  "auth.test": [],
  "apps.connections.open": [],
  "chat.postMessage": ["chat:write"],
  "conversations.history": ["channels:history", "groups:history"],
  "users.info": ["users:read"],
  "views.open": [],
  "views.update": [],
};

const METHODS: Record<string, (workspace: Workspace, args: Args) => Result> = {
  "auth.test": () => ({ team_id: TEAM_ID, user_id: "U0BOT", bot_id: "B0BOT" }),
  "apps.connections.open": ({ origin }) => ({ url: `${origin.replace("http", "ws")}/socket` }),
  "chat.postMessage": postMessage,
  "conversations.history": history,
  "users.info": userInfo,
  "views.open": openView,
  "views.update": updateView,
};

export function callMethod(workspace: Workspace, method: string, token: string | undefined, args: Args): Result {
  const run = METHODS[method];
  if (!run) throw new Malformed("unknown_method");
  if (!token) throw new Malformed("not_authed");
  if (token !== workspace.botToken && token !== workspace.appToken) return { error: "invalid_auth" };
  const wanted = method === "apps.connections.open" ? workspace.appToken : workspace.botToken;
  if (token !== wanted) return { error: "not_allowed_token_type" };
  const unneeded = workspace.channels.get(args.channel ?? "")?.isPrivate ? "channels:history" : "groups:history";
  const needed = SCOPES_BY_METHOD[method]?.find((scope) => scope !== unneeded && !workspace.scopes.has(scope));
  return needed ? { error: "missing_scope", needed } : run(workspace, args);
}

function inChannel(workspace: Workspace, id: string | undefined, act: (channel: Channel) => Result): Result {
  if (!id) throw new Malformed("invalid_arguments", "channel is missing");
  const channel = workspace.channels.get(id);
  if (!channel || (channel.isPrivate && !channel.botIsMember)) return { error: "channel_not_found" };
  return channel.botIsMember ? act(channel) : { error: "not_in_channel" };
}

function content(text: string | undefined, sent: unknown) {
  const blocks = parsed(MessageBlocks, sent ?? [], "invalid_blocks");
  if (!text && blocks.length === 0) throw new Malformed("no_text");
  if (text && text.length > 40_000) throw new Malformed("msg_too_long");
  const markdown = blocks.reduce((sum, block) => sum + (block.type === "markdown" ? block.text.length : 0), 0);
  if (markdown > 12_000) throw new Malformed("msg_blocks_too_long");
  return { ...shown(blocks, text), blocks };
}

function postMessage(workspace: Workspace, args: Args): Result {
  const message = content(args.text, args.blocks && json(args.blocks, "invalid_blocks_format"));
  const code = "invalid_metadata_format";
  const metadata = args.metadata ? parsed(Metadata, json(args.metadata, code), code) : undefined;
  return inChannel(workspace, args.channel, (channel) => {
    const retryAfter = secondsToWait(workspace, channel.id);
    if (retryAfter) return { error: "ratelimited", retryAfter };
    const ts = workspace.nextTs();
    channel.messages.push({ ...message, ts, channelId: channel.id, metadata });
    return { channel: channel.id, ts, message: { type: "message", ts } };
  });
}

function secondsToWait({ windows, rateLimit }: Workspace, channelId: string) {
  const now = Date.now();
  const last = windows.get(channelId);
  const window = last && now < last.startedAt + rateLimit.windowMs ? last : { startedAt: now, posts: 0 };
  windows.set(channelId, window);
  return ++window.posts > rateLimit.limit ? Math.ceil((window.startedAt + rateLimit.windowMs - now) / 1000) : 0;
}

function history(workspace: Workspace, args: Args): Result {
  const limit = parsed(z.coerce.number().int().min(1).max(999), args.limit ?? 100, "invalid_arguments");
  const withMetadata = args.include_all_metadata === "true" || args.include_all_metadata === "1";
  return inChannel(workspace, args.channel, ({ messages }) => {
    const end = parsed(z.coerce.number().int().max(messages.length), args.cursor ?? messages.length, "invalid_cursor");
    const start = Math.max(0, end - limit);
    const page = messages.slice(start, end).reverse();
    return {
      messages: page.map(({ ts, text, metadata }) => ({
        type: "message",
        ts,
        text,
        metadata: withMetadata ? metadata : undefined,
      })),
      has_more: start > 0,
      response_metadata: { next_cursor: start > 0 ? String(start) : "" },
    };
  });
}

function userInfo({ people }: Workspace, args: Args): Result {
  const person = people.get(args.user ?? "");
  if (!person) return { error: "user_not_found" };
  const { id, teamId, admin, owner, grid } = person;
  const enterprise_user = grid && { id, teams: grid.teams, is_admin: grid.admin === true, is_owner: false };
  return {
    user: {
      id,
      name: `person-${id.toLowerCase()}`,
      team_id: teamId,
      is_admin: admin,
      is_owner: owner,
      enterprise_user,
    },
  };
}

function viewIn(args: Args) {
  return parsed(View, json(args.view, "invalid_arguments"), "invalid_arguments");
}

function openView(workspace: Workspace, args: Args): Result {
  const view = viewIn(args);
  const exchange = workspace.triggers.get(args.trigger_id ?? "");
  if (!exchange) throw new Malformed("invalid_trigger_id", "is unknown or was used before");
  workspace.triggers.delete(args.trigger_id ?? "");
  if (Date.now() - exchange.startedAt > DEADLINE_MS) throw new Malformed("expired_trigger_id");
  const id = workspace.nextId("V");
  workspace.views.set(id, exchange);
  exchange.onView(id, view);
  return { view: { ...view, id } };
}

function updateView({ views }: Workspace, args: Args): Result {
  const view = viewIn(args);
  const id = args.view_id ?? "";
  const exchange = views.get(id);
  if (!exchange) throw new Malformed("not_found", "no such view");
  exchange.onView(id, view);
  return { view: { ...view, id } };
}

const Response = z.object({
  text: z.string().optional(),
  blocks: z.unknown().optional(),
  response_type: z.enum(["ephemeral", "in_channel"]).optional(),
  replace_original: z.boolean().optional(),
});

export function useResponseUrl({ responseUrls }: Workspace, id: string, body: unknown): Result {
  const exchange = responseUrls.get(id);
  if (!exchange) throw new Malformed("no_such_url");
  if (++exchange.responses > 5) throw new Malformed("used_url", "after five uses");
  if (Date.now() - exchange.startedAt > 30 * 60_000) throw new Malformed("expired_url");
  const response = parsed(Response, body, "invalid_payload");
  const { blocks, ...message } = content(response.text, response.blocks);
  const ephemeral = response.response_type !== "in_channel";
  exchange.onMessage(message, { working: isWorking(blocks), ephemeral, replaced: response.replace_original === true });
  return {};
}

/** Shopbell ends whatever is not yet the reply with this block. */
export function isWorking(blocks: Block[]) {
  return blocks.at(-1)?.block_id === "working";
}
