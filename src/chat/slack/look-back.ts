import { setTimeout as sleep } from "node:timers/promises";
import type { MessageMetadata, WebClient } from "@slack/web-api";
import * as z from "zod";
import { type Clock, MINUTE, SECOND } from "../../base/clock.ts";

const EVENT_TYPE = "shopbell_delivery";
const CLOCK_SKEW = 10 * MINUTE;
/** How long Slack is given to finish a post whose sender has just died or been cut off. */
const SETTLE = 2 * SECOND;
const PAGE_SIZE = 200;
/** Stays inside one minute's allowance of history calls, or a busy channel's search might never end. */
const MOST_PAGES = 20;

const Label = z.object({ event_type: z.literal(EVENT_TYPE), event_payload: z.object({ ref: z.string() }) });

interface Sought {
  channelId: string;
  ref: string;
  since: number;
}

/** Slack has no idempotency key. This label lets a later attempt recognise an earlier one. */
export function labelFor(ref: string): MessageMetadata {
  return { event_type: EVENT_TYPE, event_payload: { ref } };
}

/** The ID of the message that an unconfirmed attempt posted, if there is one. Throws what the client throws. */
export async function findPosted(client: WebClient, clock: Clock, sought: Sought): Promise<string | undefined> {
  const unsettledMs = Math.min(SETTLE, sought.since + SETTLE - clock());
  const found = await search(client, sought);
  if (found || unsettledMs <= 0) return found;
  await sleep(unsettledMs);
  return search(client, sought);
}

/** Reads from the newest message back, without `oldest`, so the first page counts however wrong our clock is. */
async function search(client: WebClient, { channelId, ref, since }: Sought): Promise<string | undefined> {
  let cursor: string | undefined;
  for (let page = 0; page < MOST_PAGES; page++) {
    const { messages = [], response_metadata } = await client.conversations.history({
      channel: channelId,
      include_all_metadata: true,
      limit: PAGE_SIZE,
      cursor,
    });
    const posted = messages.find(({ metadata }) => Label.safeParse(metadata).data?.event_payload.ref === ref);
    if (posted) return posted.ts;
    cursor = response_metadata?.next_cursor;
    if (!cursor || Number(messages.at(-1)?.ts) * SECOND < since - CLOCK_SKEW) break;
  }
  return undefined;
}
