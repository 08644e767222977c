import { setMaxListeners } from "node:events";
import type { Logger } from "pino";
import { type Clock, HOUR, SECOND } from "../../base/clock.ts";
import type { Problem } from "../../base/problem.ts";
import { waitAtMost } from "../../base/wait.ts";
import type { Dispatcher } from "../../messages/interaction.ts";
import {
  type Application,
  type ConnectionReport,
  ENDPOINT_SET,
  type ServerEvents,
  type Servers,
} from "../../messages/servers.ts";
import { createApi } from "./api.ts";
import type { Ban } from "./ban.ts";
import { type GatewayState, keepConnected } from "./connection.ts";
import { SECOND_COPY } from "./connection-problems.ts";
import { answerInteraction } from "./interactions.ts";
import { BANNED } from "./problems.ts";
import { registerCommands } from "./registration.ts";

export type { GatewayState };

export interface GatewayOptions {
  token: string;
  apiUrl: string;
  dispatcher: Dispatcher;
  events: ServerEvents;
  servers: Servers;
  ban: Ban;
  clock: Clock;
  log: Logger;
}

export interface Gateway {
  state(): GatewayState;
  /** The state, and all else that keeps commands from working. */
  report(): ConnectionReport;
  /** Takes no more commands, and gives those that are running a few seconds to reply. */
  stop(): Promise<void>;
}

const DRAIN_MS = 4 * SECOND;
/** A second copy shows only when it wins a command, so one sighting stands for a while. */
const SECOND_COPY_MS = HOUR;
const STOPPED = { code: "discord-stopped", cause: "The bot has left Discord.", fix: "Start Shopbell again." };

/** Connects in the background. Whatever goes wrong shows in `state`. */
export function startGateway(options: GatewayOptions): Gateway {
  const { dispatcher, ban, clock, log } = options;
  const api = createApi(options, ban);
  const stopping = new AbortController();
  const stopped = new AbortController();
  setMaxListeners(0, stopped.signal);
  const running = new Set<Promise<void>>();
  let state: GatewayState = { status: "connecting" };
  let registering: Promise<void> | undefined;
  let unregistered: Problem | undefined;
  let outrunAt = Number.NEGATIVE_INFINITY;
  const hasSecondCopy = (): boolean => clock() - outrunAt < SECOND_COPY_MS;

  function onOutrun(): void {
    if (!hasSecondCopy()) log.warn(`${SECOND_COPY.cause} ${SECOND_COPY.fix}`);
    outrunAt = clock();
  }

  const connection = keepConnected({
    ...options,
    api,
    stop: stopping.signal,
    onState(next: GatewayState): void {
      if (next.status === "ready") log.info({ membersIntent: next.membersIntent }, "Connected to Discord");
      if (next.status === "down" && next.problem !== BANNED) log.warn(`${next.problem.cause} ${next.problem.fix}`);
      state = next;
    },
    onApplication({ id, commandsGoElsewhere }: Application): void {
      if (commandsGoElsewhere) log.warn(`${ENDPOINT_SET.cause} ${ENDPOINT_SET.fix}`);
      registering ??= registerCommands(id, {
        api,
        ban,
        commands: dispatcher.commands,
        log,
        stop: stopping.signal,
        onOutcome: (problem) => {
          unregistered = problem;
        },
      });
    },
    onInteraction(payload: unknown): void {
      const answer = answerInteraction(payload, { api, dispatcher, log, stop: stopped.signal, onOutrun });
      running.add(answer);
      void answer.then(() => running.delete(answer));
    },
  });

  async function stop(): Promise<void> {
    stopping.abort();
    await waitAtMost(DRAIN_MS, Promise.all(running));
    running.clear();
    stopped.abort();
    api.close();
    await Promise.all([connection, registering]);
    state = { status: "down", problem: STOPPED };
  }

  function report(): ConnectionReport {
    // A ban is the cause of whatever else fails meanwhile.
    const found = ban.active()
      ? [BANNED]
      : [state.status === "down" && state.problem, unregistered, hasSecondCopy() && SECOND_COPY];
    return {
      problems: found.flatMap((problem) => problem || []),
      membersIntent: state.status === "ready" ? state.membersIntent : undefined,
    };
  }

  return { state: () => state, report, stop };
}
