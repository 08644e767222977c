import { closeSync, openSync } from "node:fs";
import Sqlite from "better-sqlite3";
import {
  CompiledQuery,
  type DatabaseConnection,
  type Driver,
  Kysely,
  type SqliteDatabase,
  SqliteDialect,
  SqliteDriver,
} from "kysely";
import { LRUCache } from "lru-cache";
import type { Database } from "./database.ts";
import type { Tables } from "./tables.ts";

export function openSqlite(path: string): Database {
  // Created first so that it, and the log files that copy its mode, are private.
  closeSync(openSync(path, "a", 0o600));
  const sqlite = new Sqlite(path, { timeout: 2000 });
  sqlite.pragma("journal_mode = WAL");
  // A 200 promises that the event survives a power cut.
  sqlite.pragma("synchronous = FULL");
  sqlite.pragma("journal_size_limit = 67108864");
  const db = new Kysely<Tables>({ dialect: dialectFor(sqlite) });
  const leases = new Set<string>();
  return {
    kind: "sqlite",
    db,
    exclusively: (_name, work) => db.transaction().execute(work),
    async tryLease(name) {
      if (leases.has(name)) return undefined;
      leases.add(name);
      return { held: () => true, release: async () => void leases.delete(name) };
    },
    // One bot owns a data directory, so there is nobody to tell.
    onShopChanged() {},
    async announceShopChanged() {},
    close: () => db.destroy(),
  };
}

function dialectFor(sqlite: Sqlite.Database): SqliteDialect {
  const statements = new LRUCache<string, Sqlite.Statement>({
    max: 300,
    // A statement for hundreds of rows takes a hundred times its text in memory.
    maxSize: 150_000,
    sizeCalculation: (_statement, text) => text.length,
    memoMethod: (text) => sqlite.prepare(text),
  });
  const database: SqliteDatabase = { close: () => sqlite.close(), prepare: (text) => statements.memo(text) };

  class WritingDriver extends SqliteDriver {
    /** Takes the write lock at once: upgrading later fails if the command line wrote in between. */
    override async beginTransaction(connection: DatabaseConnection): Promise<void> {
      await connection.executeQuery(CompiledQuery.raw("begin immediate"));
    }
    /** SQLite rolls back by itself on a full disk, and a second rollback would hide that error. */
    override async rollbackTransaction(connection: DatabaseConnection): Promise<void> {
      if (sqlite.inTransaction) await super.rollbackTransaction(connection);
    }
  }
  return new (class extends SqliteDialect {
    override createDriver(): Driver {
      return new WritingDriver({ database });
    }
  })({ database });
}
