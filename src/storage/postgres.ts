import { setTimeout as sleep } from "node:timers/promises";
import { Kysely, PostgresDialect, sql } from "kysely";
import pg from "pg";
import type { Logger } from "pino";
import { messageOf } from "../base/problem.ts";
import type { Database } from "./database.ts";
import { openSession, SHOP_CHANNEL } from "./postgres-session.ts";
import type { Tables } from "./tables.ts";

/** A server that has stopped answering must not keep the process from ending. */
const CLOSING_MS = 1000;

export function openPostgres(url: string, log: Logger): Database {
  const types = new pg.TypeOverrides();
  types.setTypeParser(pg.types.builtins.INT8, Number);
  types.setTypeParser(pg.types.builtins.NUMERIC, Number);
  const connection: pg.ClientConfig = { connectionString: url, connectionTimeoutMillis: 5000, keepAlive: true };
  const pool = new pg.Pool({
    ...connection,
    types,
    max: 10,
    query_timeout: 30_000,
    // A frozen process must not hold a shop's lock against the others.
    idle_in_transaction_session_timeout: 20_000,
  });
  // Unheard, an error on a connection would end the process. The query that meets it fails by itself.
  pool.on("error", (error) => log.debug(`A database connection closed: ${messageOf(error)}`));
  pool.on("connect", (client) => client.on("error", () => {}));

  const db = new Kysely<Tables>({ dialect: new PostgresDialect({ pool }) });
  const session = openSession(connection, log);
  return {
    kind: "postgres",
    db,
    exclusively: (name, work) =>
      db.transaction().execute(async (transaction) => {
        await sql`select pg_advisory_xact_lock(hashtextextended(${`transaction:${name}`}, 0))`.execute(transaction);
        return work(transaction);
      }),
    tryLease: session.tryLease,
    onShopChanged: session.onShopChanged,
    async announceShopChanged(transaction, shopId) {
      await sql`select pg_notify(${SHOP_CHANNEL}, ${shopId})`.execute(transaction);
    },
    async close() {
      await Promise.race([Promise.all([session.close(), db.destroy()]), sleep(CLOSING_MS, undefined, { ref: false })]);
    },
  };
}
