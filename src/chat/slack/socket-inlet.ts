import { SocketModeReceiver } from "@slack/bolt";
import type { WebClientOptions } from "@slack/web-api";
import type { Logger } from "pino";
import { SECOND } from "../../base/clock.ts";
import type { Problem } from "../../base/problem.ts";
import { backoff, pause } from "../../base/wait.ts";
import { libraryLogger } from "./client.ts";
import { failureOf, RECONNECTING } from "./failure.ts";
import type { Inlet } from "./inlet.ts";
import { socketProblem } from "./problems.ts";

const GREETING_WITHIN = 20 * SECOND;
/** A connection that lasted this long was sound, so its successor is opened without a pause. */
const SOUND_AFTER = 10 * SECOND;

export function socketInlet(appToken: string, clientOptions: WebClientOptions, log: Logger): Inlet {
  const receiver = new SocketModeReceiver({
    appToken,
    logger: libraryLogger(log),
    installerOptions: { clientOptions },
    // The library's own reconnection gives up at a network error or a 500, with an unhandled rejection.
    autoReconnectEnabled: false,
  });
  const { client } = receiver;
  const closing = new AbortController();
  let problem: Problem | undefined;

  /** Resolves when the connection has ended, with how long it lasted. Rejects if it was never made. */
  async function connectOnce(): Promise<number> {
    const deadline = setTimeout(() => void client.disconnect(), GREETING_WITHIN).unref();
    await client.start().finally(() => clearTimeout(deadline));
    problem = undefined;
    log.info("Connected to Slack");
    const connectedAt = performance.now();
    if (client.websocket?.readyState !== undefined) await new Promise((end) => client.once("disconnected", end));
    return performance.now() - connectedAt;
  }

  async function stayConnected(): Promise<void> {
    let failures = 0;
    while (!closing.signal.aborted) {
      try {
        if ((await connectOnce()) >= SOUND_AFTER) failures = 0;
        else await pause(backoff(failures++, RECONNECTING), closing.signal);
      } catch (error) {
        if (closing.signal.aborted) return;
        const failure = failureOf(error);
        const found = socketProblem(failure);
        if (found.code !== problem?.code) log.warn(`${found.cause} ${found.fix}`);
        problem = found;
        await pause(Math.max(failure.afterMs ?? 0, backoff(failures++, RECONNECTING)), closing.signal);
      }
    }
  }

  void stayConnected();
  return {
    receiver,
    problem: () => problem,
    close: () => {
      closing.abort();
      return client.disconnect();
    },
  };
}
