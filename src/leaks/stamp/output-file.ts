import { randomUUID } from "node:crypto";
import { rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { hasCode, messageOf, OperatorError } from "../../base/problem.ts";

/** Also true through a link, or on a disk that ignores case. */
export async function isSameFile(first: string, second: string): Promise<boolean> {
  if (resolve(first) === resolve(second)) return true;
  const [a, b] = await Promise.all([first, second].map((path) => stat(path, { bigint: true }).catch(() => undefined)));
  return a !== undefined && b !== undefined && a.dev === b.dev && a.ino === b.ino;
}

/** The file appears whole or not at all. */
export async function writeOutputFile(path: string, content: Buffer | string, mode = 0o666): Promise<void> {
  const existing = await stat(path).catch(() => undefined);
  if (existing && !existing.isFile()) {
    throw new OperatorError(`Cannot write ${path}: it is a folder or a device. Give the name of a file.`);
  }
  const draft = join(dirname(path), `.shopbell-${randomUUID()}`);
  try {
    await writeFile(draft, content, { mode, flag: "wx", flush: true });
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    const reason = hasCode(error, "ENOENT") ? "its folder does not exist" : messageOf(error);
    throw new OperatorError(`Cannot write ${path}: ${reason}. Choose a folder that you can write to.`);
  }
}
