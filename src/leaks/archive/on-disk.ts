import { readSync } from "node:fs";
import type { FileHandle } from "node:fs/promises";
import type { Bytes } from "./zip-format.ts";

/** A stretch of an open file, which takes no memory until some of it is asked for. */
export class OnDisk implements Bytes {
  readonly #file: FileHandle;
  readonly #start: number;
  readonly length: number;

  constructor(file: FileHandle, start: number, length: number) {
    this.#file = file;
    this.#start = start;
    this.length = length;
  }

  static async of(file: FileHandle): Promise<OnDisk> {
    return new OnDisk(file, 0, (await file.stat()).size);
  }

  part(start: number, end: number): OnDisk {
    return new OnDisk(this.#file, this.#start + start, Math.max(0, Math.min(end, this.length) - start));
  }

  /** Blocks, since a jar has thousands of small entries, and waiting for each would take longer than reading it. */
  subarray(start = 0, end = this.length): Buffer {
    const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(end, this.length) - start));
    if (bytes.length > 0 && readSync(this.#file.fd, bytes, 0, bytes.length, this.#start + start) < bytes.length)
      throw new Error("The file became shorter while it was read.");
    return bytes;
  }
}
