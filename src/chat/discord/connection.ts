import * as z from "zod";
import { type Clock, MINUTE, SECOND } from "../../base/clock.ts";
import type { Problem } from "../../base/problem.ts";
import { backoff, pause } from "../../base/wait.ts";
import type { Application } from "../../messages/servers.ts";
import type { Api } from "./api.ts";
import { readApplication } from "./application.ts";
import type { Ban } from "./ban.ts";
import { failureOf, RECONNECTING } from "./failure.ts";
import { BAD_TOKEN, explain, unavailable } from "./problems.ts";
import type { SessionOptions } from "./session.ts";

export type GatewayState =
  { status: "connecting" } | { status: "ready"; membersIntent: boolean } | { status: "down"; problem: Problem };

interface ConnectionOptions extends Omit<SessionOptions, "transport" | "membersIntent" | "onConnection"> {
  api: Api;
  ban: Ban;
  clock: Clock;
  onState(state: GatewayState): void;
  onApplication(application: Application): void;
}

/** Why there is no session. Without a problem, the next attempt simply differs from the last. */
interface Setback {
  problem?: Problem;
  final?: boolean;
  afterMs?: number;
}

/** Discord resets the token of a bot that uses up its 1000 daily logins. It keeps the count, so restarts are covered. */
const LOGINS_IN_RESERVE = 200;
const BETWEEN_LOGINS_MS = 5 * SECOND;
const STEADY_AFTER_MS = 2 * MINUTE;
const DISALLOWED_INTENTS = 4014;

const gatewayShape = z.object({ session_start_limit: z.object({ remaining: z.number(), reset_after: z.number() }) });

/** Opens one session after another until `stop` aborts or a further attempt would be pointless. */
export async function keepConnected(options: ConnectionOptions): Promise<void> {
  const { api, ban, clock, stop, onState } = options;
  let intentRefused = false;
  let failures = 0;

  async function attempt(): Promise<Setback> {
    const application = await readApplication(api);
    options.onApplication(application);
    const { remaining, reset_after } = (await api.get("/gateway/bot", gatewayShape)).session_start_limit;
    if (remaining <= LOGINS_IN_RESERVE) return tooManyLogins(reset_after);
    // Loaded this late so that the bulk of discord.js does not delay the bot's start.
    const { runSession } = await import("./session.ts");
    const membersIntent = application.membersIntent && !intentRefused;
    const began = clock();
    const closeCode = await runSession({
      ...options,
      transport: api.transport,
      membersIntent,
      onConnection: (connected) => onState(connected ? { status: "ready", membersIntent } : { status: "connecting" }),
    });
    const lasted = Math.max(0, clock() - began);
    if (lasted > STEADY_AFTER_MS) failures = 0;
    intentRefused = membersIntent && closeCode === DISALLOWED_INTENTS;
    return { ...(intentRefused ? {} : setbackOfClose(closeCode)), afterMs: BETWEEN_LOGINS_MS - lasted };
  }

  while (!stop.aborted) {
    const { problem, final, afterMs = 0 } = await attempt().catch(setbackOfError);
    if (stop.aborted) return;
    onState(problem ? { status: "down", problem } : { status: "connecting" });
    if (final) return;
    if (ban.active()) await ban.waitOut(stop);
    else await pause(Math.max(afterMs, backoff(failures++, RECONNECTING)), stop);
  }
}

function setbackOfError(error: unknown): Setback {
  const failure = failureOf(error);
  return { problem: explain(failure), final: failure.kind === "bad-token", afterMs: failure.afterMs };
}

function setbackOfClose(code: number | undefined): Setback {
  if (code === undefined) return { problem: unavailable("the gateway connection was lost") };
  if (code === 4004) return { problem: BAD_TOKEN, final: true };
  const [cause, fix] =
    code === 4011
      ? [
          "The bot is in more servers than one Discord connection can serve.",
          "Keep it under 2500 servers and restart it.",
        ]
      : [`Discord refused the gateway connection (code ${code}).`, "Update Shopbell and restart it."];
  return { problem: { code: "discord-gateway", cause, fix }, final: true };
}

function tooManyLogins(resetAfterMs: number): Setback {
  const problem = {
    code: "discord-logins",
    cause:
      "The bot has logged in to Discord hundreds of times today. Commands are paused so that Discord does not reset its token.",
    fix: `Find what keeps restarting Shopbell, or what else uses its token. Commands return in about ${Math.ceil(resetAfterMs / MINUTE)} minutes; announcements and roles carry on meanwhile.`,
  };
  return { problem, afterMs: Math.min(resetAfterMs, 10 * MINUTE) };
}
