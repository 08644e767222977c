import { randomUUID } from "node:crypto";
import { type FileHandle, open, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Lends `work` an empty, private file, which is gone afterwards. */
export async function withScratchFile<T>(work: (file: FileHandle) => Promise<T>): Promise<T> {
  const path = join(tmpdir(), `shopbell-upload-${randomUUID()}`);
  const file = await open(path, "wx+", 0o600);
  try {
    // The open file lives on without its name, and not even a crash leaves it behind.
    await rm(path);
    return await work(file);
  } finally {
    await file.close();
  }
}
