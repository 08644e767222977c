import { LRUCache } from "lru-cache";
import * as z from "zod";
import { MINUTE } from "../../base/clock.ts";
import type { Api } from "./api.ts";
import { CODES, ignoring } from "./failure.ts";
import { carriesReference } from "./reference.ts";
import { type Channel, isForum, snowflake, threadList } from "./shapes.ts";
import { compareSnowflakes, snowflakeAt } from "./snowflake.ts";

/** How far this machine's clock may run ahead of Discord's. */
const CLOCK_SKEW_MS = 10 * MINUTE;
const PAGE = 100;

const messageShape = z.object({
  id: snowflake,
  author: z.object({ id: z.string() }),
  embeds: z.array(z.object({ description: z.string().optional(), footer: z.object({ text: z.string() }).optional() })),
});

/** Finds the ID of a message that an earlier attempt posted. Where the bot may not look, it finds nothing. */
export type LookBack = (channel: Channel, ref: string, since: number) => Promise<string | undefined>;

export function createLookBack(api: Api, botId: () => Promise<string>): LookBack {
  // A long history can outlast a rate limit, so the next attempt carries on where this one was stopped.
  const searchedUpTo = new LRUCache<string, string>({ max: 1000 });

  async function searchHistory(channel: Channel, ref: string, from: number): Promise<string | undefined> {
    const author = await botId();
    for (;;) {
      const query = { after: searchedUpTo.get(ref) ?? snowflakeAt(from), limit: String(PAGE) };
      const page = await api.get(`/channels/${channel.id}/messages`, z.array(messageShape), query);
      const found = page.find((message) => carries(message, author, ref));
      if (found || page.length < PAGE) return found?.id;
      const ids = page.map(({ id }) => id).sort(compareSnowflakes);
      searchedUpTo.set(ref, ids.at(-1));
    }
  }

  async function searchForum(forum: Channel, ref: string, from: number): Promise<string | undefined> {
    const author = await botId();
    for await (const threads of threadPages(api, forum, from)) {
      const candidates = threads
        .filter((thread) => thread.parent_id === forum.id && thread.owner_id === author)
        .filter((thread) => compareSnowflakes(thread.id, snowflakeAt(from)) > 0)
        .sort((a, b) => compareSnowflakes(b.id, a.id));
      for (const { id } of candidates) {
        // A post's first message has the post's own ID.
        const first = await api
          .get(`/channels/${id}/messages/${id}`, messageShape)
          .catch(ignoring(CODES.unknownMessage, CODES.unknownChannel));
        if (first && carries(first, author, ref)) return id;
      }
    }
    return undefined;
  }

  return (channel, ref, since) =>
    (isForum(channel) ? searchForum : searchHistory)(channel, ref, since - CLOCK_SKEW_MS).catch(
      ignoring(CODES.noAccess, CODES.noPermission),
    );
}

function carries(message: z.infer<typeof messageShape>, author: string, ref: string): boolean {
  return message.author.id === author && carriesReference(message.embeds[0] ?? {}, ref);
}

/** The server's active threads, then the forum's archived ones back to `from`. */
async function* threadPages(api: Api, forum: Channel, from: number): AsyncGenerator<Channel[]> {
  yield (await api.get(`/guilds/${forum.guild_id}/threads/active`, threadList)).threads;
  const query: Record<string, string> = { limit: String(PAGE) };
  for (;;) {
    const { threads, has_more } = await api.get(`/channels/${forum.id}/threads/archived/public`, threadList, query);
    yield threads;
    const oldest = threads.at(-1)?.thread_metadata?.archive_timestamp;
    if (!has_more || !oldest || oldest === query.before || Date.parse(oldest) < from) return;
    query.before = oldest;
  }
}
