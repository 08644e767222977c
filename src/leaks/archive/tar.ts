import { enforce, pace, spend, type Usage } from "./limits.ts";
import type { Place } from "./open.ts";

const BLOCK = 512;
const EMPTY_BLOCK = Buffer.alloc(BLOCK);
const LONGEST_EXTENSION = 64 * 1024;
/** Links, devices and folders, which have no content whatever size they state. */
const BODILESS = "123456";

export interface TarEntry {
  name: string;
  /** Its headers, which hold its name, its owner and any comment. */
  headers: Buffer;
  content: Buffer;
}

export interface Tar {
  entries: TarEntry[];
  sound: boolean;
  /** What follows the archive, or the damage. */
  trailing: Buffer;
}

/** Old tars have no signature, so a header is recognised by its checksum. */
export function isTar(bytes: Buffer): boolean {
  const stated = bytes.length >= BLOCK && numberAt(bytes, 148, 8);
  if (!stated) return false;
  let sum = 0;
  for (let at = 0; at < BLOCK; at++) sum += at >= 148 && at < 156 ? 0x20 : (bytes[at] as number);
  return sum === stated;
}

/** Reads the ustar, GNU and pax forms. Entries are views of `bytes`, so they take no memory of their own. */
export async function openTar(bytes: Buffer, place: Place, usage: Usage): Promise<Tar> {
  enforce("depth", place.depth + 1);
  const entries: TarEntry[] = [];
  let [at, headersStart] = [0, 0];
  let longName: string | undefined;
  while (isTar(bytes.subarray(at))) {
    spend(usage, "entries", 1);
    const header = bytes.subarray(at, at + BLOCK);
    const type = header.toString("latin1", 156, 157);
    const size = BODILESS.includes(type) ? 0 : numberAt(header, 124, 12);
    const content = bytes.subarray(at + BLOCK, at + BLOCK + size);
    const next = at + BLOCK + Math.ceil(size / BLOCK) * BLOCK;
    // These describe the next entry. A large one is something else in disguise, and is read as a file.
    if ("LKx".includes(type) && size <= LONGEST_EXTENSION && next < bytes.length) {
      if (type === "L") longName = textAt(content, 0, size);
      if (type === "x") longName = /^\d+ path=(.*)$/m.exec(content.toString())?.[1] ?? longName;
    } else {
      entries.push({ name: longName ?? nameIn(header), headers: bytes.subarray(headersStart, at + BLOCK), content });
      [longName, headersStart] = [undefined, next];
    }
    at = next;
    await pace();
  }
  const sound = isEmptyBlock(bytes, at);
  while (isEmptyBlock(bytes, at)) {
    at += BLOCK;
    if (at % (1024 * BLOCK) === 0) await pace();
  }
  return { entries, sound, trailing: bytes.subarray(at) };
}

function isEmptyBlock(bytes: Buffer, at: number): boolean {
  return EMPTY_BLOCK.equals(bytes.subarray(at, at + BLOCK));
}

function nameIn(header: Buffer): string {
  const folder = textAt(header, 257, 6) === "ustar" ? textAt(header, 345, 155) : "";
  return (folder && `${folder}/`) + textAt(header, 0, 100);
}

function textAt(bytes: Buffer, start: number, length: number): string {
  return bytes.toString("utf8", start, start + length).split("\0", 1)[0] ?? "";
}

function numberAt(bytes: Buffer, start: number, length: number): number {
  return Number.parseInt(/^ *([0-7]+)/.exec(bytes.toString("latin1", start, start + length))?.[1] ?? "0", 8);
}
