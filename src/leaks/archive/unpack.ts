import { promisify } from "node:util";
import { constants, crc32, createInflateRaw, inflateRaw, inflateRawSync } from "node:zlib";
import { enforce, LimitError, pace, spend, type Usage } from "./limits.ts";
import { type Bytes, DEFLATED, FLAG, STORED, type ZipEntry } from "./zip-format.ts";

export type Fault = "damaged" | "encrypted" | "unsupported-compression";

/** With a fault, `bytes` is as much as could be recovered. */
export interface Unpacked {
  bytes: Buffer;
  /** The memory that unpacking took: none for a stored entry. */
  newBytes: number;
  fault?: Fault;
}

/** The most that is done in one go on the event loop. */
const STEP_BYTES = 512 * 1024;
const BEST_DEFLATE_RATIO = 1032;
const NOTHING = Buffer.alloc(0);
const inflateInBackground = promisify(inflateRaw);

/** What an entry should unpack to; 0 when it cannot be unpacked or claims the impossible. */
export function expectedSize({ data, flags, method, size }: ZipEntry<Bytes>): number {
  if (!data || flags & FLAG.encrypted) return 0;
  if (method === STORED) return data.length;
  return method === DEFLATED && size <= data.length * BEST_DEFLATE_RATIO ? size : 0;
}

export async function unpack(entry: ZipEntry<Bytes>, openBytes: number, usage: Usage): Promise<Unpacked> {
  const [data, method] = [entry.data?.subarray(), entry.method];
  if (entry.flags & FLAG.encrypted) return { bytes: NOTHING, newBytes: 0, fault: "encrypted" };
  if (!data) return { bytes: NOTHING, newBytes: 0, fault: "damaged" };
  if (method !== STORED && method !== DEFLATED)
    return { bytes: NOTHING, newBytes: 0, fault: "unsupported-compression" };
  const packed = method === DEFLATED && data.length > 0;
  const bytes = packed ? await inflate(data, expectedSize(entry), openBytes, usage) : data;
  const newBytes = packed ? bytes.length : 0;
  return (await checksum(bytes)) === entry.crc ? { bytes, newBytes } : { bytes, newBytes, fault: "damaged" };
}

async function inflate(data: Buffer, size: number, openBytes: number, usage: Usage): Promise<Buffer> {
  enforce("openBytes", openBytes + size);
  // One chunk with room to spare: zlib then neither copies nor allocates again.
  const options = { chunkSize: Math.max(size + 1, constants.Z_MIN_CHUNK), maxOutputLength: Math.max(size, 1) };
  try {
    const small = Math.max(size, data.length) <= STEP_BYTES;
    return small ? inflateRawSync(data, options) : await inflateInBackground(data, options);
  } catch {
    return recover(data, size, openBytes, usage);
  }
}

/** For damaged data or a false size. It measures before it keeps anything, so a bomb takes no memory. */
async function recover(data: Buffer, claimed: number, openBytes: number, usage: Usage): Promise<Buffer> {
  let size = 0;
  await inflateUntilDamage(data, (chunk) => {
    size += chunk.length;
    enforce("openBytes", openBytes + size);
  });
  spend(usage, "unpackedBytes", Math.max(0, size - claimed));
  const bytes = Buffer.alloc(size);
  let filled = 0;
  if (size > 0) {
    await inflateUntilDamage(data, (chunk) => {
      filled += chunk.copy(bytes, filled);
    });
  }
  return bytes;
}

/** Gives the number of packed bytes that it used. */
export function inflateUntilDamage(data: Buffer, take: (chunk: Buffer) => void): Promise<number> {
  return new Promise((resolve, reject) => {
    const stream = createInflateRaw({ chunkSize: 64 * 1024, finishFlush: constants.Z_SYNC_FLUSH });
    stream.on("data", (chunk: Buffer) => {
      try {
        take(chunk);
      } catch (error) {
        stream.destroy(error as Error);
      }
    });
    stream.on("error", (error) => (error instanceof LimitError ? reject(error) : resolve(data.length)));
    stream.on("end", () => resolve(stream.bytesWritten)).end(data);
  });
}

async function checksum(bytes: Buffer): Promise<number> {
  let crc = 0;
  for (let at = 0; at < bytes.length; at += STEP_BYTES) {
    if (at > 0) await pace();
    crc = crc32(bytes.subarray(at, at + STEP_BYTES), crc);
  }
  return crc;
}
