import { existsSync, statSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { loadConfig } from "../app/read-config.ts";
import { messageOf, OperatorError } from "../base/problem.ts";
import { writeBackup } from "../storage/backup/write.ts";
import { openStorage } from "../storage/open.ts";
import { createLog, type Io, readArgs, requireData } from "./io.ts";

const USAGE = "shopbell backup <path>";

export async function run(args: string[], io: Io): Promise<number> {
  const [given, ...extra] = readArgs(args, {}, USAGE).positionals;
  if (!given || extra.length > 0) throw new OperatorError(`Name one file or folder. Usage: ${USAGE}`);
  const dated = `shopbell-${new Date().toISOString().replace(/[:.]/g, "-")}.backup`;
  const isFolder = /[\\/]$/.test(given) || (existsSync(given) && statSync(given).isDirectory());
  const path = isFolder ? join(given, dated) : given;
  if (existsSync(path))
    throw new OperatorError(`${path} exists already. Choose a new name, or give a folder to get a dated one.`);
  const config = loadConfig();
  requireData(config);
  const storage = await openStorage(config, createLog(config), { sole: false });
  try {
    if (isFolder) await mkdir(given, { recursive: true, mode: 0o700 });
    const rows = await writeBackup(storage, config, path);
    io.print(`Saved ${rows} records and every shop's settings to ${path}.`);
  } catch (error) {
    throw new OperatorError(
      `No backup was made (${messageOf(error)}). Check that Shopbell may write to the folder and that the disk has space. To create a new folder, end its name with a slash.`,
    );
  } finally {
    await storage.close();
  }
  io.print(
    config.SECRET_KEY
      ? "You will need your SECRET_KEY to restore this backup, so keep that safe too."
      : "The file holds the key that unlocks your saved API keys and secrets, so keep it private.",
  );
  return 0;
}
