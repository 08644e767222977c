import { open, rename, rm } from "node:fs/promises";
import { dirname } from "node:path";

/** After a crash or a full disk, the file is wholly old or wholly new. One writer at a time. */
export async function writeDurably(path: string, content: string | Uint8Array): Promise<void> {
  // Always the same name, so that what crashes leave behind cannot pile up.
  const draft = `${path}.tmp`;
  try {
    const file = await open(draft, "w", 0o600);
    try {
      await file.writeFile(content);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true });
    throw error;
  }
  await syncDirectory(dirname(path));
}

export async function syncDirectory(path: string): Promise<void> {
  // Windows cannot open a directory, and commits a rename by itself.
  if (process.platform === "win32") return;
  const directory = await open(path, "r");
  await directory.sync().finally(() => directory.close());
}
