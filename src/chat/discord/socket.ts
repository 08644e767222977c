import type { EventEmitter } from "node:events";
import { setImmediate as nextTurn } from "node:timers/promises";
import { SimpleShardingStrategy, type WebSocketOptions } from "discord.js";
import { SECOND } from "../../base/clock.ts";
import { waitAtMost } from "../../base/wait.ts";

/** The parts of @discordjs/ws that it keeps private, which is why package.json pins its version. */
interface Shard extends EventEmitter {
  connection: (EventEmitter & { readyState: number; terminate(): void }) | null;
}

const CLOSED = 3;

export interface SocketControl {
  options: WebSocketOptions;
  /** Runs the client's own `destroy`, and makes sure that it is final. */
  shut(destroy: () => Promise<void>): Promise<void>;
}

/**
 * Left alone, discord.js identifies again whenever it likes, reconnects after a `destroy` that arrives while it is
 * connecting, and waits 30 seconds for a silent peer. This allows one identify, and reports a second by `onExpired`.
 */
export function controlSocket(onExpired: () => void): SocketControl {
  const never = new Promise<never>(() => {});
  let shards = new Map<number, Shard>();
  let identified = false;
  let over = false;

  const options: WebSocketOptions = {
    buildStrategy(manager) {
      // A shard awaits this just before it opens a socket.
      const { retrieveSessionInfo } = manager.options;
      manager.options.retrieveSessionInfo = (shardId) => (over ? never : retrieveSessionInfo(shardId));
      const strategy = new SimpleShardingStrategy(manager);
      shards = Reflect.get(strategy, "shards");
      return strategy;
    },
    buildIdentifyThrottler: () => ({
      async waitForIdentify(): Promise<void> {
        if (identified) onExpired();
        if (identified || over) await never;
        identified = true;
      },
    }),
  };

  async function shut(destroy: () => Promise<void>): Promise<void> {
    over = true;
    const shard = shards.get(0);
    await nextTurn();
    const socket = shard?.connection;
    socket?.on("error", () => {});
    // Ends the shard's wait for a greeting, which `destroy` would mistake for a timeout and answer by reconnecting.
    shard?.emit("closed", { code: 1000 });
    await nextTurn();
    await waitAtMost(SECOND, destroy());
    if (socket && socket.readyState !== CLOSED) socket.terminate();
  }

  return { options, shut };
}
