import { WebClient } from "@slack/web-api";
import type { Logger } from "pino";
import { type Clock, SECOND } from "../../base/clock.ts";
import type { Problem } from "../../base/problem.ts";
import type { Sender } from "../../messages/sender.ts";
import { check } from "./check.ts";
import { clientOptions } from "./client.ts";
import { send } from "./send.ts";

/** Longer than the 10 s that fetch allows for connecting, so "never connected" can be told from "no answer". */
const TIMEOUT = 15 * SECOND;

export interface SlackOptions {
  token: string;
  apiUrl: string;
  clock: Clock;
  log: Logger;
  timeoutMs?: number;
}

export interface Slack {
  sender: Sender;
  check(channelId: string | undefined): Promise<Problem[]>;
}

export function createSlack({ token, apiUrl, clock, log, timeoutMs = TIMEOUT }: SlackOptions): Slack {
  const client = new WebClient(token, clientOptions({ apiUrl, log, timeoutMs }));
  return {
    sender: { send: (post) => send({ client, clock, log }, post) },
    check: (channelId) => check(client, channelId),
  };
}
