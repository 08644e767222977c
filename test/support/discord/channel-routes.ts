import { createBuckets } from "./buckets.ts";
import type { Routes } from "./http.ts";
import { checkMessage, checkPost } from "./limits.ts";
import { channelPayload, isForum, messagePayload, postPayload } from "./payloads.ts";
import { may } from "./permissions.ts";
import { buttonsOf, pingedBy, textOf } from "./reading.ts";
import { refuse, refuseIfMalformed } from "./refusal.ts";
import type { Message, MessageBody } from "./types.ts";
import type { ChannelState, World } from "./world.ts";

const CROSSPOST_LIMIT = { limit: 10, windowMs: 3_600_000 };

export function addMessage(world: World, channel: ChannelState, authorId: string, body: MessageBody): Message {
  const message: Message = {
    ...body,
    id: world.nextId(),
    channelId: channel.id,
    authorId,
    embeds: body.embeds ?? [],
    published: false,
    pinged: pingedBy(body, channel, authorId, ["users", "roles", "everyone"]),
    text: textOf(body),
    buttons: buttonsOf(body),
  };
  channel.messages.push(message);
  world.messages.set(message.id, message);
  return message;
}

export function channelRoutes(world: World): Routes {
  const { settings, botId } = world;
  const nonces = new Map<string, { messageId: string; at: number }>();
  const spend = createBuckets(settings);

  function visible(id: string): ChannelState {
    const channel = world.channels.get(id) ?? refuse(10003);
    if (!channel.guild.members.has(botId) || !may(channel, botId, "ViewChannel")) refuse(50001);
    return channel;
  }

  function requirePosting(channel: ChannelState, body: MessageBody): void {
    if (!may(channel, botId, channel.parent ? "SendMessagesInThreads" : "SendMessages")) refuse(50013);
    if (body.embeds?.length && !may(channel, botId, "EmbedLinks")) refuse(50013);
    if (channel.locked && !may(channel, botId, "ManageThreads")) refuse(160005);
    if (channel.refuseWith) refuse(channel.refuseWith);
  }

  function createOnce(channel: ChannelState, body: MessageBody): Message {
    const earlier = body.enforce_nonce ? nonces.get(String(body.nonce)) : undefined;
    if (earlier && settings.clock() - earlier.at < settings.nonceWindowMs) {
      return world.messages.get(earlier.messageId) ?? refuse(10008);
    }
    const message = addMessage(world, channel, botId, body);
    if (body.nonce !== undefined) nonces.set(String(body.nonce), { messageId: message.id, at: settings.clock() });
    world.events.emit("message", message);
    return message;
  }

  return {
    "GET /channels/{channel_id}": (_, id) => ({ status: 200, body: channelPayload(visible(id)) }),

    "POST /channels/{channel_id}/messages": (request, id) => {
      const body = request.body as MessageBody;
      refuseIfMalformed(checkMessage(body, request.files.length));
      const channel = visible(id);
      if (isForum(channel)) refuse(40058);
      requirePosting(channel, body);
      const headers = spend("messages", channel, settings.rateLimit);
      return { status: 200, headers, body: { ...messagePayload(createOnce(channel, body)), nonce: body.nonce } };
    },

    "PATCH /channels/{channel_id}/messages/{message_id}": (request, id, messageId) => {
      const body = request.body as MessageBody;
      refuseIfMalformed(checkMessage(body, request.files.length));
      const channel = visible(id);
      const message = channel.messages.find((each) => each.id === messageId) ?? refuse(10008);
      if (message.authorId !== botId) refuse(50013);
      Object.assign(message, body);
      Object.assign(message, { text: textOf({ ...message }), buttons: buttonsOf({ ...message }) });
      return { status: 200, body: messagePayload(message) };
    },

    "POST /channels/{channel_id}/threads": (request, id) => {
      const body = request.body as { name?: string; applied_tags?: string[]; message?: MessageBody };
      const { name = "", applied_tags: tagIds = [], message: first = {} } = body;
      refuseIfMalformed(checkPost(name, tagIds, first));
      const forum = visible(id);
      if (!isForum(forum)) refuse(50024);
      requirePosting(forum, first);
      if (forum.requireTag && tagIds.length === 0) refuse(40067);
      for (const tagId of tagIds) {
        const tag = forum.tags.find((known) => known.id === tagId) ?? refuse(50035);
        if (tag.moderated && !may(forum, botId, "ManageThreads")) refuse(50013);
      }
      const headers = spend("threads", forum, settings.rateLimit);
      const message = Object.assign(addMessage(world, forum, botId, first), { post: { name, tagIds } });
      world.events.emit("message", message);
      return { status: 201, headers, body: { ...postPayload(forum, message), message: messagePayload(message) } };
    },

    "POST /channels/{channel_id}/messages/{message_id}/crosspost": (_, id, messageId) => {
      const channel = visible(id);
      const message = world.messages.get(messageId);
      if (message?.channelId !== id) return refuse(10008);
      if (channel.type !== "announcement") refuse(50024);
      if (!may(channel, botId, "SendMessages")) refuse(50013);
      if (message.published) refuse(40033);
      const headers = spend("crosspost", channel, CROSSPOST_LIMIT);
      message.published = true;
      return { status: 200, headers, body: messagePayload(message) };
    },

    "GET /channels/{channel_id}/messages": ({ query }, id) => {
      const channel = visible(id);
      const limit = pageSize(query.limit);
      if (isForum(channel)) refuse(50008);
      // Discord answers with an empty list, not with an error.
      const all = may(channel, botId, "ReadMessageHistory") ? channel.messages : [];
      const page = query.after ? pageAfter(all, BigInt(query.after), limit) : all.slice(-limit);
      return { status: 200, body: page.reverse().map(messagePayload) };
    },

    "GET /channels/{channel_id}/messages/{message_id}": (_, id, messageId) => {
      const post = world.messages.get(id);
      const channel = visible(post?.post ? post.channelId : id);
      if (!may(channel, botId, "ReadMessageHistory")) refuse(50001);
      const message = world.messages.get(messageId);
      return message?.channelId === channel.id ? { status: 200, body: messagePayload(message) } : refuse(10008);
    },

    "GET /channels/{channel_id}/threads/archived/public": ({ query }, id) => {
      const forum = visible(id);
      const limit = pageSize(query.limit);
      if (!may(forum, botId, "ReadMessageHistory")) refuse(50001);
      const before = query.before ? Date.parse(query.before) : Number.POSITIVE_INFINITY;
      const archivedAt = (message: Message) => message.post?.archivedAt ?? Number.POSITIVE_INFINITY;
      const posts = forum.messages
        .filter((one) => archivedAt(one) < before)
        .sort((a, b) => archivedAt(b) - archivedAt(a));
      const threads = posts.slice(0, limit).map((post) => postPayload(forum, post));
      return { status: 200, body: { threads, members: [], has_more: posts.length > limit } };
    },
  };
}

function pageSize(text = "50"): number {
  const limit = Number(text);
  return limit >= 1 && limit <= 100 ? limit : refuse(50035, [`limit ${text} is outside 1 to 100`]);
}

function pageAfter(messages: Message[], after: bigint, limit: number): Message[] {
  const start = messages.findLastIndex(({ id }) => BigInt(id) <= after) + 1;
  return messages.slice(start, start + limit);
}
