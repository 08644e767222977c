import { randomUUID } from "node:crypto";
import { type FileHandle, open, rm, statfs } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { hasCode } from "./problem.ts";

/** A few of the largest uploads, which must not take the room that the ledger needs for webhooks. */
const SPARE_BYTES = 500 * 1024 * 1024;
const DISK_FULL = ["ENOSPC", "EDQUOT", "EFBIG"];

/** Lends `work` an empty, private file, which is gone afterwards. */
export async function withScratchFile<T>(
  dataDir: string,
  work: (file: FileHandle) => Promise<T>,
): Promise<T | "no-room"> {
  const scratch = await create(dataDir);
  if (!scratch) return "no-room";
  try {
    // The open file lives on without its name, and not even a crash leaves it behind.
    await rm(scratch.path);
    return await work(scratch.file);
  } catch (error) {
    if (DISK_FULL.some((code) => hasCode(error, code))) return "no-room";
    throw error;
  } finally {
    await scratch.file.close();
  }
}

/** The temporary folder comes last, since a game panel keeps it in memory. With PostgreSQL, `dataDir` may not exist. */
async function create(dataDir: string): Promise<{ path: string; file: FileHandle } | undefined> {
  const choices = [
    { folder: dataDir, spare: SPARE_BYTES },
    { folder: process.cwd(), spare: SPARE_BYTES },
    { folder: tmpdir(), spare: 0 },
  ];
  for (const { folder, spare } of choices) {
    const disk = await statfs(folder).catch(() => undefined);
    if (!disk || disk.bavail * disk.bsize < spare) continue;
    const path = join(folder, `shopbell-upload-${randomUUID()}`);
    const file = await open(path, "wx+", 0o600).catch(() => undefined);
    if (file) return { path, file };
  }
  return undefined;
}
