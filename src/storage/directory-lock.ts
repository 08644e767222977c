import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { hasCode, OperatorError } from "../base/problem.ts";

/** Uses SQLite's file lock, which the operating system lifts when its process dies. Returns the release. */
export function lockDirectory(dataDir: string): () => void {
  const lock = new Sqlite(join(dataDir, "lock"), { timeout: 500 });
  try {
    lock.exec("pragma journal_mode = memory; begin exclusive");
  } catch (error) {
    lock.close();
    if (!hasCode(error, "SQLITE_BUSY")) throw error;
    throw new OperatorError(
      `Another Shopbell is already running on ${dataDir}. Stop it first, or give this one its own DATA_DIR.`,
    );
  }
  return () => void lock.close();
}
