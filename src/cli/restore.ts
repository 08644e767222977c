import { loadConfig } from "../app/read-config.ts";
import { messageOf, OperatorError } from "../base/problem.ts";
import { openBackup } from "../storage/backup/read.ts";
import { dataKeyOf, holdsData, restoreBackup } from "../storage/backup/restore.ts";
import { openLocked } from "../storage/open.ts";
import { createLog, type Io, readArgs } from "./io.ts";

const USAGE = "shopbell restore <path> [--replace]";

const AFTERWARDS = `Shopbell has forgotten the links, keys, grants and revocations that were made after this backup.
Those members still have their Discord roles, and a refund will not take the roles away.
Run /role audit to find those members, and ask them to /link or /verify again.
Every dashboard sign-in has ended. Run /dashboard for a new one.`;

export async function run(args: string[], io: Io): Promise<number> {
  const { values, positionals } = readArgs(args, { replace: { type: "boolean" } }, USAGE);
  const [path, ...extra] = positionals;
  if (!path || extra.length > 0) throw new OperatorError(`Name one backup file. Usage: ${USAGE}`);
  const config = loadConfig();
  const backup = await openBackup(path);
  const dataKey = dataKeyOf(backup.header, config);
  const storage = await openLocked(config, createLog(config), { sole: true });
  try {
    if (!(await storage.database.tryLease("leader")))
      throw new OperatorError("Shopbell is running on this database. Stop every copy of it first.");
    if (!values.replace && (await holdsData(storage))) {
      throw new OperatorError(
        "There is data here already, and restoring would replace it. Back it up, then run this again with --replace.",
      );
    }
    await restoreBackup(storage, config, backup, dataKey);
  } catch (error) {
    throw error instanceof OperatorError
      ? error
      : new OperatorError(`The restore failed (${messageOf(error)}). Check the free space, and run it again.`);
  } finally {
    await storage.close();
  }
  io.print(`Restored the backup of ${new Date(backup.header.createdAt).toISOString()}. Start the bot.`);
  io.print(AFTERWARDS);
  return 0;
}
