import { setMaxListeners } from "node:events";
import type { RequestListener } from "node:http";
import { App } from "@slack/bolt";
import { type FetchFunction, WebClient, type WebClientOptions } from "@slack/web-api";
import type { Logger } from "pino";
import { Agent, fetch, type RequestInit } from "undici";
import { SECOND } from "../../base/clock.ts";
import type { Problem } from "../../base/problem.ts";
import { backoff, pause } from "../../base/wait.ts";
import type { Dispatcher } from "../../messages/interaction.ts";
import type { Desk } from "./answer.ts";
import { clientOptions, libraryLogger } from "./client.ts";
import { RECONNECTING } from "./failure.ts";
import { httpInlet } from "./http-inlet.ts";
import type { Inlet } from "./inlet.ts";
import { listen } from "./listeners.ts";
import { COMMANDS_OFF } from "./problems.ts";
import { socketInlet } from "./socket-inlet.ts";
import { createStaffCheck } from "./staff.ts";

const TIMEOUT = 10 * SECOND;
/** Leaves a second of a trigger's three in which to open a form. */
const STAFF_CHECK_TIMEOUT = 2 * SECOND;
/** How long stopping waits for replies that are under way. */
const GRACE = SECOND;

export interface SlackCommandsOptions {
  token: string;
  apiUrl: string;
  signingSecret?: string;
  /** Chooses Socket Mode, whether or not there is a signing secret. */
  appToken?: string;
  dispatcher: Dispatcher;
  log: Logger;
}

export interface SlackCommands {
  /** In HTTP mode only. Mount it before any body parser: the signature covers the raw bytes. */
  handler?: RequestListener;
  problem(): Problem | undefined;
  stop(): Promise<void>;
}

/** Returns at once, and keeps trying in the background for as long as Slack is down or refuses a token. */
export function startSlackCommands(options: SlackCommandsOptions): SlackCommands {
  const { token, apiUrl, signingSecret, appToken, dispatcher, log } = options;
  // A pool of our own, so that stopping can end every call and idle socket.
  const pool = new Agent({ headersTimeout: TIMEOUT, bodyTimeout: TIMEOUT });
  const pooled: FetchFunction = (url, init) => fetch(url, { ...(init as RequestInit), dispatcher: pool });
  const within = (timeoutMs: number): WebClientOptions => clientOptions({ apiUrl, log, timeoutMs, fetch: pooled });
  const inlet = appToken ? socketInlet(appToken, within(TIMEOUT), log) : signingSecret && httpInlet(signingSecret, log);
  if (!inlet) return { problem: () => COMMANDS_OFF, stop: () => pool.destroy() };

  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  const staff = createStaffCheck(new WebClient(token, within(STAFF_CHECK_TIMEOUT)));
  const desk = { dispatcher, staff, log, stopped: stopping.signal };
  const underWay = startBolt(inlet, token, within(TIMEOUT), desk);
  void learnWorkspace(desk);

  return {
    handler: inlet.handler,
    problem: () => staff.problem() ?? inlet.problem(),
    async stop(): Promise<void> {
      const grace = pause(GRACE, stopping.signal);
      await Promise.all([inlet.close(), Promise.race([Promise.allSettled(underWay), grace])]);
      stopping.abort();
      await pool.destroy();
    },
  };
}

/** Returns the live set of requests that are being answered. */
function startBolt({ receiver }: Inlet, token: string, options: WebClientOptions, desk: Desk): Set<Promise<void>> {
  const app = new App({
    receiver,
    // Given a token instead, Bolt tests it in its constructor and leaves a failure unhandled.
    authorize: async () => ({ botToken: token }),
    clientOptions: options,
    logger: libraryLogger(desk.log),
    ignoreSelf: false,
    convoStore: false,
  });
  const underWay = new Set<Promise<void>>();
  app.use(async ({ next }) => {
    const answering = next();
    underWay.add(answering);
    await answering.finally(() => underWay.delete(answering));
  });
  // Only the name: an error's message may quote the request.
  app.error(async ({ code, original }) => desk.log.warn({ error: original?.name ?? code }, "Dropped a Slack request"));
  listen(app, new WebClient(token, options), desk);
  return underWay;
}

async function learnWorkspace({ staff, log, stopped }: Desk): Promise<void> {
  for (let failures = 0; !stopped.aborted && !(await staff.learnWorkspace()); failures++) {
    const problem = staff.problem();
    if (problem && failures === 0 && !stopped.aborted) log.warn(`${problem.cause} ${problem.fix}`);
    await pause(backoff(failures, RECONNECTING), stopped);
  }
}
