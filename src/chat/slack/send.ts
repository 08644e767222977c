import type { WebClient } from "@slack/web-api";
import type { Logger } from "pino";
import type { Clock } from "../../base/clock.ts";
import { withoutPictures } from "../../messages/pictures.ts";
import type { Post, SendOutcome } from "../../messages/sender.ts";
import { type Failure, failureOf, isTransient } from "./failure.ts";
import { findPosted, labelFor } from "./look-back.ts";
import { problemOf } from "./problems.ts";
import { renderSlack } from "./render.ts";

interface Means {
  client: WebClient;
  clock: Clock;
  log: Logger;
}

export async function send(means: Means, post: Post): Promise<SendOutcome> {
  return (await settleEarlierAttempt(means, post)) ?? postMessage(means, post);
}

/** Undefined means that the message should be posted now. */
async function settleEarlierAttempt({ client, clock, log }: Means, post: Post): Promise<SendOutcome | undefined> {
  const { channelId, ref, unconfirmedSince: since } = post;
  if (since === undefined) return undefined;
  try {
    const messageId = await findPosted(client, clock, { channelId, ref, since });
    return messageId ? { status: "sent", messageId } : undefined;
  } catch (error) {
    const failure = failureOf(error);
    if (isTransient(failure) || failure.kind === "token" || failure.kind === "wrong-address") {
      // The earlier attempt is still unaccounted for.
      return retry(failure, true);
    }
    // A repeated announcement is better than a lost one.
    log.warn({ channelId, error: failure.detail }, "Cannot read the Slack channel, so a message may appear twice");
    return undefined;
  }
}

async function postMessage(means: Means, post: Post): Promise<SendOutcome> {
  const { client, log } = means;
  const { channelId, card, pingRoleId, ref } = post;
  let message: ReturnType<typeof renderSlack>;
  try {
    message = renderSlack([card], { pingRoleId });
  } catch (error) {
    log.error({ err: error }, "Could not lay out a Slack message");
    return { status: "failed", problem: problemOf({ kind: "payload", detail: "could not be laid out" }) };
  }
  try {
    const { ts = "" } = await client.chat.postMessage({
      ...message,
      channel: channelId,
      metadata: labelFor(ref),
      unfurl_links: false,
      unfurl_media: false,
    });
    return { status: "sent", messageId: ts };
  } catch (error) {
    const failure = failureOf(error);
    // Slack fetches each picture, and refuses the whole message if one is gone.
    const simpler = failure.kind === "payload" && withoutPictures(card);
    if (simpler) return postMessage(means, { ...post, card: simpler });
    const mendable = failure.kind === "token" || failure.kind === "scope" || failure.kind === "wrong-address";
    if (mendable || isTransient(failure)) return retry(failure, failure.kind === "unconfirmed");
    return { status: "failed", problem: problemOf(failure, channelId) };
  }
}

function retry(failure: Failure, maybePosted: boolean): SendOutcome {
  const needsStaff = !isTransient(failure);
  return { status: "retry", problem: problemOf(failure), maybePosted, afterMs: failure.afterMs, needsStaff };
}
