import { setMaxListeners } from "node:events";
import type { Logger } from "pino";
import { type Clock, SECOND } from "../../base/clock.ts";
import { backoff, pause, waitAtMost } from "../../base/wait.ts";
import type { Dispatcher } from "../../messages/interaction.ts";
import type { ServerEvents, Servers } from "../../messages/servers.ts";
import { type Api, createApi } from "./api.ts";
import { commandBodies } from "./commands.ts";
import { type GatewayState, keepConnected } from "./connection.ts";
import { failureOf, RECONNECTING } from "./failure.ts";
import { answerInteraction } from "./interactions.ts";
import { explain } from "./problems.ts";

export type { GatewayState };

export interface GatewayOptions {
  token: string;
  apiUrl: string;
  dispatcher: Dispatcher;
  events: ServerEvents;
  servers: Servers;
  clock: Clock;
  log: Logger;
}

export interface Gateway {
  state(): GatewayState;
  /** Takes no more commands, and gives those that are running a few seconds to reply. */
  stop(): Promise<void>;
}

const DRAIN_MS = 4 * SECOND;
const STOPPED = { code: "discord-stopped", cause: "The bot has left Discord.", fix: "Start Shopbell again." };

/** Connects in the background. Whatever goes wrong shows in `state`. */
export function startGateway(options: GatewayOptions): Gateway {
  const { dispatcher, log } = options;
  const api = createApi(options);
  const stopping = new AbortController();
  const stopped = new AbortController();
  setMaxListeners(0, stopped.signal);
  const running = new Set<Promise<void>>();
  let state: GatewayState = { status: "connecting" };
  let registering: Promise<void> | undefined;

  const connection = keepConnected({
    ...options,
    api,
    stop: stopping.signal,
    onState(next: GatewayState): void {
      if (next.status === "ready") log.info({ membersIntent: next.membersIntent }, "Connected to Discord");
      if (next.status === "down") log.warn(`${next.problem.cause} ${next.problem.fix}`);
      state = next;
    },
    onApplication(id: string): void {
      registering ??= registerCommands(api, id, options, stopping.signal);
    },
    onInteraction(payload: unknown): void {
      const answer = answerInteraction(payload, { api, dispatcher, log, stop: stopped.signal });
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

  return { state: () => state, stop };
}

async function registerCommands(
  api: Api,
  applicationId: string,
  { dispatcher, log }: GatewayOptions,
  stop: AbortSignal,
): Promise<void> {
  for (let failures = 0; !stop.aborted; failures++) {
    try {
      await api.send("PUT", `/applications/${applicationId}/commands`, { body: commandBodies(dispatcher.commands) });
      return;
    } catch (error) {
      const failure = failureOf(error);
      if (stop.aborted || failure.kind === "bad-token") return;
      log.warn(`Could not register the slash commands, and will try again. ${explain(failure).cause}`);
      await pause(Math.max(failure.afterMs ?? 0, backoff(failures, RECONNECTING)), stop);
    }
  }
}
