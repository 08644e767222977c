import { SocketModeReceiver } from "@slack/bolt";
import type { WebClientOptions } from "@slack/web-api";
import type { Logger } from "pino";
import * as z from "zod";
import { SECOND } from "../../base/clock.ts";
import type { Problem } from "../../base/problem.ts";
import { parseJson } from "../../base/text.ts";
import { backoff, pause } from "../../base/wait.ts";
import { libraryLogger } from "./client.ts";
import { failureOf, RECONNECTING } from "./failure.ts";
import type { Inlet } from "./inlet.ts";
import { socketProblem } from "./problems.ts";

const GREETING_WITHIN = 20 * SECOND;
/** A connection that lasted this long was sound, so its successor is opened without a pause. */
const SOUND_AFTER = 10 * SECOND;

/** How long a replaced connection stays open, for a command that was already on its way. */
const OVERLAP = SECOND;

type Client = SocketModeReceiver["client"];
type Socket = Client["websocket"];

const refreshNotice = z.object({ type: z.literal("disconnect"), reason: z.enum(["warning", "refresh_requested"]) });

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

  let serving: Socket;
  let expiring: Socket;
  let wake = (): void => {};
  client.on("disconnected", () => wake());
  takeRefreshNotices(client, (socket) => {
    if (socket !== client.websocket) return;
    expiring = socket;
    if (socket === serving) wake();
  });

  /** Resolves when the connection needs a successor, with how long it lasted. Rejects if it was never made. */
  async function connectOnce(): Promise<number> {
    const deadline = setTimeout(() => client.websocket?.disconnect(), GREETING_WITHIN).unref();
    await client.start().finally(() => clearTimeout(deadline));
    void retire(serving);
    serving = client.websocket;
    problem = undefined;
    log.info("Connected to Slack");
    const connectedAt = performance.now();
    if (serving?.readyState !== undefined && serving !== expiring) {
      await new Promise<void>((resolve) => {
        wake = resolve;
      });
    }
    return performance.now() - connectedAt;
  }

  async function retire(socket: Socket): Promise<void> {
    if (!socket?.isActive()) return;
    await pause(OVERLAP, closing.signal);
    if (socket.isActive()) socket.disconnect();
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

/** Slack gives notice before it recycles a connection. The library would close it then, with no other one open. */
function takeRefreshNotices(client: Client, onNotice: (socket: Socket) => void): void {
  const readers = client.listeners("ws_message");
  client.removeAllListeners("ws_message");
  client.on("ws_message", (data: unknown, isBinary: boolean, socket: Socket) => {
    if (typeof data === "string" && refreshNotice.safeParse(parseJson(data)).success) onNotice(socket);
    else for (const read of readers) read(data, isBinary, socket);
  });
}
