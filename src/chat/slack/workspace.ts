import { WebClient } from "@slack/web-api";
import type { Logger } from "pino";
import { type Clock, SECOND } from "../../base/clock.ts";
import type { Problem } from "../../base/problem.ts";
import type { Sender } from "../../messages/sender.ts";
import type { Answer } from "../../messages/servers.ts";
import { check } from "./check.ts";
import { clientOptions } from "./client.ts";
import { send } from "./send.ts";
import { createStaffCheck } from "./staff.ts";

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
  /** Whether somebody is an admin or owner of the workspace. */
  standing(userId: string): Promise<Answer<{ staff: boolean }>>;
}

export function createSlack({ token, apiUrl, clock, log, timeoutMs = TIMEOUT }: SlackOptions): Slack {
  const client = new WebClient(token, clientOptions({ apiUrl, log, timeoutMs }));
  const { standingOf } = createStaffCheck(client);
  return {
    sender: { send: (post) => send({ client, clock, log }, post) },
    check: (channelId) => check(client, channelId),
    async standing(userId) {
      const found = await standingOf({ userId, teamIds: [] });
      if (found.status === "unchecked") return { status: "trouble", problem: found.problem, transient: true };
      return { status: "ok", staff: found.status === "member" && found.staff };
    },
  };
}
