import type { Problem } from "../base/problem.ts";
import type { Card } from "./card.ts";

export interface Post {
  channelId: string;
  /** The shop's Discord server. Nothing is posted in a channel of another, such as one that the shop has left. */
  serverId?: string;
  card: Card;
  /** A Discord message to change instead. If it is gone, or is a forum post, a new one is posted. */
  replaces?: string;
  /** The one mention that may ping: a Discord role or a Slack user group. */
  pingRoleId?: string;
  /** 10 letters and digits, unique to this delivery and the same on every attempt. */
  ref: string;
  /** When the first attempt began that may have posted without our learning of it. */
  unconfirmedSince?: number;
}

export type SendOutcome =
  /** `publish` asks for a second step: the channel is one of Discord's announcement channels. */
  | { status: "sent"; messageId: string; publish?: boolean }
  /** `needsStaff` marks a wait that will not end by itself, such as a wrong token. */
  | { status: "retry"; problem: Problem; maybePosted: boolean; afterMs?: number; needsStaff?: boolean }
  | { status: "failed"; problem: Problem };

/** Makes one attempt and never throws. The outbox owns order and retries. */
export interface Sender {
  send(post: Post): Promise<SendOutcome>;
}
