import type { Message } from "./types.ts";
import { CHANNEL_TYPES, type ChannelState, type Guild, type World } from "./world.ts";

const LONG_AGO = "2024-01-01T00:00:00.000Z";

export function userPayload(id: string) {
  return { id, username: `user${id.slice(-6)}`, discriminator: "0", global_name: null, avatar: null };
}

export function botPayload(world: World) {
  return { ...userPayload(world.botId), username: "Shopbell", bot: true };
}

export function memberPayload(guild: Guild, id: string) {
  return {
    user: { ...userPayload(id), ...(guild.bots.has(id) && { bot: true }) },
    nick: guild.nicks.get(id) ?? null,
    roles: [...(guild.members.get(id) ?? [])],
    joined_at: LONG_AGO,
    flags: 0,
  };
}

export function channelPayload(channel: ChannelState) {
  const { id, name, guild, parent } = channel;
  const common = { id, name, type: CHANNEL_TYPES[channel.type], guild_id: guild.id, parent_id: parent?.id ?? null };
  if (parent) {
    const thread_metadata = { archived: false, locked: channel.locked, archive_timestamp: LONG_AGO };
    return { ...common, owner_id: guild.ownerId, thread_metadata };
  }
  return {
    ...common,
    position: 0,
    flags: channel.requireTag ? 16 : 0,
    permission_overwrites: [...channel.overwrites].map(([target, { allow, deny }]) => ({
      id: target,
      type: guild.roles.has(target) ? 0 : 1,
      allow: String(allow),
      deny: String(deny),
    })),
    ...(isForum(channel) && { available_tags: channel.tags }),
  };
}

export function isForum(channel: ChannelState): boolean {
  return channel.type === "forum" || channel.type === "media";
}

export function postPayload(forum: ChannelState, { id, authorId, post }: Message) {
  return {
    id,
    type: CHANNEL_TYPES.thread,
    name: post?.name,
    guild_id: forum.guild.id,
    parent_id: forum.id,
    owner_id: authorId,
    applied_tags: post?.tagIds,
    thread_metadata: {
      archived: post?.archivedAt !== undefined,
      locked: false,
      archive_timestamp: new Date(post?.archivedAt ?? LONG_AGO).toISOString(),
    },
  };
}

/** As history gives it: without the nonce. */
export function messagePayload({ id, channelId, authorId, content = "", embeds, components = [], post }: Message) {
  const channel_id = post ? id : channelId;
  return { id, channel_id, type: 0, author: userPayload(authorId), content, embeds, components, timestamp: LONG_AGO };
}

export function guildPayload(guild: Guild) {
  return {
    id: guild.id,
    name: `Server ${guild.id.slice(-6)}`,
    owner_id: guild.ownerId,
    system_channel_id: guild.systemChannelId ?? null,
    roles: [...guild.roles.values()].map((role) => ({
      ...role,
      permissions: String(role.permissions),
      colors: { primary_color: 0, secondary_color: null, tertiary_color: null },
    })),
  };
}

export function guildCreatePayload(world: World, guild: Guild) {
  const channels = [...guild.channels.values()];
  return {
    ...guildPayload(guild),
    unavailable: false,
    joined_at: LONG_AGO,
    channels: channels.filter(({ parent }) => !parent).map(channelPayload),
    threads: channels.filter(({ parent }) => parent).map(channelPayload),
    members: [memberPayload(guild, world.botId)],
  };
}

export function applicationPayload(world: World) {
  const { advertisedMembersIntent, membersIntent, interactionsEndpointUrl, publicBot, requireCodeGrant } =
    world.settings;
  return {
    id: world.applicationId,
    name: "Shopbell",
    flags: (advertisedMembersIntent ?? membersIntent) ? 1 << 15 : 0,
    interactions_endpoint_url: interactionsEndpointUrl ?? null,
    bot_public: publicBot,
    bot_require_code_grant: requireCodeGrant,
    bot: botPayload(world),
    owner: userPayload(world.ownerId),
    team: null,
  };
}
