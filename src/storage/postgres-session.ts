import pg from "pg";
import type { Logger } from "pino";
import type { Lease } from "../base/lanes.ts";
import { messageOf } from "../base/problem.ts";
import type { Database } from "./database.ts";

export const SHOP_CHANNEL = "shopbell_shops";

const HEARTBEAT_MS = 2000;
/** PostgreSQL ends a session that is silent for this long, which frees the locks of a frozen or vanished process. */
const SILENCE_MS = 15_000;
/** A process that thaws hears of its lost session only later, so it stops trusting its locks before they can lapse. */
const TRUSTED_MS = 10_000;

interface Connection {
  alive(): boolean;
  ask(text: string, values?: string[]): Promise<pg.QueryResult>;
  end(): Promise<void>;
}

/** The one long-lived connection of a process. It holds the advisory locks and hears of other processes' edits. */
export function openSession(
  config: pg.ClientConfig,
  log: Logger,
): Pick<Database, "tryLease" | "onShopChanged" | "close"> {
  const listeners: ((shopId?: string) => void)[] = [];
  const tell = (shopId?: string): void => {
    for (const listener of listeners) listener(shopId);
  };
  // PostgreSQL grants a session the same lock twice, so this process's own leases are tracked here.
  const taken = new Set<string>();
  let current: Promise<Connection> | undefined;
  let closed = false;

  function connection(): Promise<Connection> {
    if (closed) return Promise.reject(new Error("The database is closed."));
    current ??= connect(config, tell, () => {
      current = undefined;
    });
    return current;
  }

  const heartbeat = setInterval(() => {
    connection()
      .then((session) => session.ask("select 1"))
      .catch((error) => log.debug(`The database is unreachable: ${messageOf(error)}`));
  }, HEARTBEAT_MS).unref();

  async function lock(name: string): Promise<Lease | undefined> {
    const session = await connection();
    const { rows } = await session.ask("select pg_try_advisory_lock(hashtextextended($1, 0)) as won", [name]);
    if (!rows[0].won) return undefined;
    return {
      held: session.alive,
      async release() {
        // A failed query ends the session, which releases the lock as well.
        await session.ask("select pg_advisory_unlock(hashtextextended($1, 0))", [name]).catch(() => {});
        taken.delete(name);
      },
    };
  }

  return {
    async tryLease(name) {
      if (taken.has(name)) return undefined;
      taken.add(name);
      let lease: Lease | undefined;
      try {
        lease = await lock(name);
        return lease;
      } finally {
        if (!lease) taken.delete(name);
      }
    },
    onShopChanged: (listener) => void listeners.push(listener),
    async close() {
      closed = true;
      clearInterval(heartbeat);
      await current?.then((session) => session.end()).catch(() => {});
    },
  };
}

async function connect(
  config: pg.ClientConfig,
  tell: (shopId?: string) => void,
  onLost: () => void,
): Promise<Connection> {
  const client = new pg.Client({ ...config, query_timeout: 5000 });
  let alive = true;
  async function end(): Promise<void> {
    if (!alive) return;
    alive = false;
    onLost();
    await client.end().catch(() => {});
  }
  let queue: Promise<unknown> = Promise.resolve();
  let heardAt = 0;
  function ask(text: string, values?: string[]): Promise<pg.QueryResult> {
    const answer = queue.then(async () => {
      const askedAt = performance.now();
      const result = await client.query(text, values);
      heardAt = askedAt;
      return result;
    });
    queue = answer.catch(() => void end());
    return answer;
  }
  client.on("error", end).on("end", end);
  client.on("notification", (notice) => tell(notice.payload));
  try {
    await client.connect();
    await ask(`set idle_session_timeout = ${SILENCE_MS}; listen ${SHOP_CHANNEL}`);
  } catch (error) {
    void end();
    throw error;
  }
  tell();
  return { alive: () => alive && performance.now() - heardAt < TRUSTED_MS, ask, end };
}
