import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import type { Config } from "../base/config.ts";
import { hasCode, messageOf, OperatorError } from "../base/problem.ts";
import type { Database } from "./database.ts";
import { type Documents, fileDocuments, rowDocuments } from "./documents.ts";
import { migrate } from "./migrate.ts";
import { type Keys, unlock } from "./secret-key.ts";
import { waitForPostgres } from "./wait-for-postgres.ts";

/** Its secrets cannot be read. That is enough for a restore, which only replaces them. */
export interface LockedStorage {
  database: Database;
  documents: Documents;
  close(): Promise<void>;
}

export interface Storage extends LockedStorage {
  keys: Keys;
}

export const ledgerPath = (config: Config): string => join(config.DATA_DIR, "ledger.sqlite");

/**
 * `sole` claims the data directory, or waits a while for PostgreSQL. The command line goes without, so that it works
 * beside a running bot.
 */
export async function openStorage(config: Config, log: Logger, options: { sole: boolean }): Promise<Storage> {
  const storage = await openLocked(config, log, options);
  const keys = await unlock(storage.database, config).catch((error) => abandon(config, storage.close, error));
  return { ...storage, keys };
}

export async function openLocked(config: Config, log: Logger, { sole }: { sole: boolean }): Promise<LockedStorage> {
  let database: Database | undefined;
  let release: (() => void) | undefined;
  async function close(): Promise<void> {
    await database?.close();
    release?.();
  }
  try {
    const shopsDir = join(config.DATA_DIR, "shops");
    // Each driver is loaded only when it is used.
    if (config.DATABASE_URL) {
      database = (await import("./postgres.ts")).openPostgres(config.DATABASE_URL, log);
      if (sole) await waitForPostgres(database.db, log);
    } else {
      await mkdir(shopsDir, { recursive: true, mode: 0o700 });
      if (sole) release = (await import("./directory-lock.ts")).lockDirectory(config.DATA_DIR);
      database = await openLedgerFile(ledgerPath(config));
    }
    await migrate(database);
    const documents = config.DATABASE_URL ? rowDocuments : fileDocuments(shopsDir);
    return { database, documents, close };
  } catch (error) {
    return abandon(config, close, error);
  }
}

async function abandon(config: Config, close: () => Promise<void>, error: unknown): Promise<never> {
  await close().catch(() => {});
  throw error instanceof OperatorError ? error : new OperatorError(explain(config, error));
}

/** When two processes create the file together, SQLite refuses one of them at once instead of letting it wait. */
async function openLedgerFile(path: string): Promise<Database> {
  const { openSqlite } = await import("./sqlite.ts");
  for (let tries = 1; ; tries++) {
    try {
      return openSqlite(path);
    } catch (error) {
      if (tries === 3 || !hasCode(error, "SQLITE_BUSY")) throw error;
      await sleep(100 * tries);
    }
  }
}

function explain(config: Config, error: unknown): string {
  const cause = messageOf(error);
  if (hasCode(error, "ERR_MODULE_NOT_FOUND") && cause.includes("'better-sqlite3'")) {
    return "better-sqlite3 is not installed. Your data is untouched. Run this in Shopbell's folder: npm install --omit=dev";
  }
  // A missing native part has no code of its own.
  if (hasCode(error, "ERR_DLOPEN_FAILED") || /bindings file|NODE_MODULE_VERSION/.test(cause)) {
    return (
      "better-sqlite3 is not built for this system and Node.js, as happens when node_modules is copied from another computer. Your data is untouched. " +
      "Allow its install script and run: npm rebuild better-sqlite3. With no shell, delete node_modules and start again. " +
      "If it cannot be downloaded, building it needs Python, make and a C++ compiler, which Alpine images lack."
    );
  }
  if (config.DATABASE_URL) {
    return `Cannot use the database at DATABASE_URL (${cause}). Check its host, name, user and password, and that PostgreSQL 14 or later is running.`;
  }
  return `Cannot use DATA_DIR ${config.DATA_DIR} (${cause}). It must be a folder that this user may write to, with free space. If ledger.sqlite is damaged, restore a backup into a new folder.`;
}
