import { addMessage } from "./channel-routes.ts";
import type { Parts } from "./member.ts";
import { channelPayload } from "./payloads.ts";
import { bitOf, PERMISSIONS } from "./permissions.ts";
import type { MessageBody } from "./types.ts";
import type { ChannelState, Guild } from "./world.ts";

export interface ChannelOptions {
  name?: string;
  /** A thread comes with a text channel as its parent, which holds its permissions. */
  type?: ChannelState["type"];
  requireTag?: boolean;
  tags?: string[];
  /** Hidden from @everyone, but not from the bot. */
  private?: boolean;
  /** Where Discord posts its own welcome messages. */
  system?: boolean;
}

export type Channel = ReturnType<typeof createChannel>;

export function addChannelState(parts: Parts, guild: Guild, options: ChannelOptions): ChannelState {
  const { world, gateway } = parts;
  const { name = `channel-${guild.channels.size + 1}`, type = "text", requireTag = false } = options;
  const parent = type === "thread" ? addChannelState(parts, guild, { private: options.private }) : undefined;
  const tagNames = options.tags ?? (requireTag ? ["Help", "Releases"] : []);
  const tags = tagNames.map((tag) => ({ id: world.nextId(), name: tag, moderated: false }));
  const id = world.nextId();
  const overwrites: ChannelState["overwrites"] = new Map();
  if (options.private) {
    overwrites.set(guild.id, { allow: 0n, deny: PERMISSIONS.ViewChannel });
    overwrites.set(guild.botRole.id, { allow: PERMISSIONS.ViewChannel, deny: 0n });
  }
  const state = { id, name, type, guild, parent, overwrites, requireTag, tags, locked: false, messages: [] };
  if (options.system) guild.systemChannelId = id;
  guild.channels.set(id, state);
  world.channels.set(id, state);
  if (guild.members.has(world.botId))
    gateway.broadcast(parent ? "THREAD_CREATE" : "CHANNEL_CREATE", channelPayload(state));
  return state;
}

export function createChannel({ world }: Parts, state: ChannelState) {
  function overwrite(permission: string, allowed: boolean): void {
    const { overwrites } = state.parent ?? state;
    const bit = bitOf(permission);
    const { allow, deny } = overwrites.get(world.botId) ?? { allow: 0n, deny: 0n };
    overwrites.set(
      world.botId,
      allowed ? { allow: allow | bit, deny: deny & ~bit } : { allow: allow & ~bit, deny: deny | bit },
    );
  }

  return {
    id: state.id,
    /** Oldest first. For a forum, the first message of each post. */
    messages: state.messages,
    tags: state.tags,
    /** These two set the bot's own overwrite, by a name such as "Send Messages". */
    deny: (permission: string) => overwrite(permission, false),
    allow: (permission: string) => overwrite(permission, true),
    /** `refuseWith` answers every post with that error, as AutoMod would. */
    change(changes: Partial<Pick<ChannelState, "type" | "requireTag" | "locked" | "refuseWith">>): void {
      Object.assign(state, changes);
    },
    /** Posts as the server's owner. */
    say: (body: MessageBody) => addMessage(world, state, state.guild.ownerId, body),
    deleteMessage(id: string): void {
      const index = state.messages.findIndex((message) => message.id === id);
      if (index < 0) throw new Error(`No message ${id} in this channel`);
      state.messages.splice(index, 1);
      world.messages.delete(id);
    },
    delete(): void {
      state.guild.channels.delete(state.id);
      world.channels.delete(state.id);
    },
  };
}
