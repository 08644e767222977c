import { isDeepStrictEqual } from "node:util";
import { LRUCache } from "lru-cache";
import type { Logger } from "pino";
import { type Clock, MINUTE } from "../../base/clock.ts";
import { withoutPictures } from "../../messages/pictures.ts";
import type { Post, Sender, SendOutcome } from "../../messages/sender.ts";
import { type Api, understand } from "./api.ts";
import { CODES, Failure, failureOf, ignoring } from "./failure.ts";
import { forumHeading } from "./forum.ts";
import type { LookBack } from "./look-back.ts";
import { badChannelId, channelElsewhere, explain, postWording } from "./problems.ts";
import { renderDiscord } from "./render.ts";
import { CHANNEL_TYPES, type Channel, channelShape, identified, isForum } from "./shapes.ts";
import { isSnowflake } from "./snowflake.ts";

export interface Publisher {
  /** Sends a message in an announcement channel on to the servers that follow it. Safe to repeat. */
  publish(channelId: string, messageId: string): Promise<SendOutcome>;
}

/** Discord promises to remember a nonce only for "a few minutes". */
const NONCE_TRUSTED_MS = MINUTE;
/** Turning a text channel into an announcement channel causes no error, so only asking again reveals it. */
const CHANNEL_TRUSTED_MS = MINUTE;

export function createSender(api: Api, lookBack: LookBack, clock: Clock, log: Logger): Sender {
  const channels = new LRUCache<string, { channel: Channel; at: number }>({ max: 2000 });

  async function readChannel(id: string): Promise<Channel> {
    const channel = await api.get(`/channels/${id}`, channelShape).catch(asUnposted);
    channels.set(id, { channel, at: clock() });
    return channel;
  }

  async function findEarlier(channel: Channel, { ref, unconfirmedSince: since }: Post): Promise<string | undefined> {
    if (since === undefined) return undefined;
    if (!isForum(channel) && Math.abs(clock() - since) <= NONCE_TRUSTED_MS) return undefined;
    return lookBack(channel, ref, since).catch(asUnposted);
  }

  async function deliver(channel: Channel, post: Post): Promise<SendOutcome> {
    if (post.serverId && channel.guild_id !== post.serverId)
      return { status: "failed", problem: channelElsewhere(channel.id) };
    const messageId =
      (await replace(api, channel, post)) ?? (await findEarlier(channel, post)) ?? (await create(api, channel, post));
    if (!messageId) return { status: "sent", messageId: "" };
    return { status: "sent", messageId, ...(channel.type === CHANNEL_TYPES.announcement && { publish: true }) };
  }

  async function attempt(post: Post): Promise<SendOutcome> {
    const known = channels.get(post.channelId);
    if (!known || Math.abs(clock() - known.at) > CHANNEL_TRUSTED_MS) {
      return deliver(await readChannel(post.channelId), post);
    }
    try {
      return await deliver(known.channel, post);
    } catch (error) {
      if (failureOf(error).kind !== "refused") throw error;
      // A refusal posts nothing, and may only mean that the channel's type or tags have changed.
      channels.delete(post.channelId);
      const fresh = await readChannel(post.channelId);
      if (isDeepStrictEqual(fresh, known.channel)) throw error;
      return deliver(fresh, post);
    }
  }

  return {
    async send(post: Post): Promise<SendOutcome> {
      if (!isSnowflake(post.channelId)) return { status: "failed", problem: badChannelId() };
      try {
        return await attempt(post);
      } catch (error) {
        if (!(error instanceof Failure)) log.error({ err: error }, "Could not build a Discord message");
        return outcomeOf(failureOf(error), post.channelId, post.unconfirmedSince !== undefined);
      }
    },
  };
}

export function createPublisher(api: Api): Publisher {
  return {
    async publish(channelId: string, messageId: string): Promise<SendOutcome> {
      if (!isSnowflake(channelId) || !isSnowflake(messageId)) return { status: "failed", problem: badChannelId() };
      try {
        // A deleted message, or a channel that is plain text again, leaves nothing to publish.
        await api
          .send("POST", `/channels/${channelId}/messages/${messageId}/crosspost`)
          .catch(ignoring(CODES.alreadyPublished, CODES.unknownMessage, CODES.wrongChannelType));
        return { status: "sent", messageId };
      } catch (error) {
        return outcomeOf(failureOf(error), channelId, false);
      }
    },
  };
}

/** Undefined if there is nothing to replace. Safe to repeat. */
async function replace(api: Api, channel: Channel, { replaces, card, ref }: Post): Promise<string | undefined> {
  if (!replaces || !isSnowflake(replaces) || isForum(channel)) return undefined;
  return api
    .send("PATCH", `/channels/${channel.id}/messages/${replaces}`, { body: renderDiscord([card], { ref }) })
    .then(() => replaces, ignoring(CODES.unknownMessage));
}

/** Undefined when the nonce belongs to a message that was posted and then deleted. */
async function create(api: Api, channel: Channel, post: Post): Promise<string | undefined> {
  const { card, pingRoleId, ref } = post;
  const message = renderDiscord([card], { pingRoleId, ref });
  const created = isForum(channel)
    ? api.send("POST", `/channels/${channel.id}/threads`, { body: { ...forumHeading(channel, card), message } })
    : api.send("POST", `/channels/${channel.id}/messages`, { body: { ...message, nonce: ref, enforce_nonce: true } });
  try {
    return understand(identified, await created).id;
  } catch (error) {
    // A picture's address is outside text, and Discord is stricter about addresses than a browser.
    const simpler = failureOf(error).code === CODES.invalidBody && withoutPictures(card);
    return simpler ? create(api, channel, { ...post, card: simpler }) : ignoring(CODES.unknownMessage)(error);
  }
}

/** However a read fails, it has posted nothing. */
function asUnposted(error: unknown): never {
  const { kind, message, code, afterMs } = failureOf(error);
  throw new Failure(kind, message, { code, afterMs });
}

function outcomeOf(failure: Failure, channelId: string, stillUnconfirmed: boolean): SendOutcome {
  const problem = explain(failure, postWording(channelId));
  if (failure.kind === "refused") return { status: "failed", problem };
  return {
    status: "retry",
    problem,
    maybePosted: failure.uncertain || stillUnconfirmed,
    afterMs: failure.afterMs,
    needsStaff: failure.kind === "bad-token",
  };
}
