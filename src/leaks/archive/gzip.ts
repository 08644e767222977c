import { crc32 } from "node:zlib";
import { enforce, spend, type Usage } from "./limits.ts";
import type { Place } from "./open.ts";
import { inflateUntilDamage } from "./unpack.ts";

const HEADER_BYTES = 10;
const TRAILER_BYTES = 8;
const HAS = { checksum: 2, extra: 4, name: 8, comment: 16 };

export interface Gzip {
  /** What it really unpacks to. The size that it states wraps around, and covers only its last member. */
  size: number;
  sound: boolean;
  /** Each holds the original file's name, and perhaps a comment. */
  headers: Buffer[];
  trailing: Buffer;
}

export function isGzip(bytes: Buffer): boolean {
  return bytes.length >= HEADER_BYTES && bytes.readUIntBE(0, 3) === 0x1f8b08 && bytes.readUInt8(3) < 32;
}

/**
 * Hands over the content piece by piece and keeps none, so a bomb takes no memory.
 * zlib's own gunzip would drop the piece before a wrong checksum or trailing bytes.
 */
export async function readGzip(bytes: Buffer, usage: Usage, take: (piece: Buffer) => void): Promise<Gzip> {
  const gzip: Gzip = { size: 0, sound: true, headers: [], trailing: bytes };
  while (isGzip(gzip.trailing)) {
    spend(usage, "entries", 1);
    const member = gzip.trailing;
    const start = headerLength(member);
    let crc = 0;
    const packed = await inflateUntilDamage(member.subarray(start), (piece) => {
      spend(usage, "unpackedBytes", piece.length);
      gzip.size += piece.length;
      crc = crc32(piece, crc);
      take(piece);
    });
    const end = start + packed + TRAILER_BYTES;
    gzip.sound &&= end <= member.length && member.readUInt32LE(end - TRAILER_BYTES) === crc;
    gzip.headers.push(member.subarray(0, start));
    gzip.trailing = member.subarray(end);
  }
  return gzip;
}

/** Counts the content against the limits, before any of it is kept. */
export function measureGzip(bytes: Buffer, place: Place, usage: Usage): Promise<Gzip> {
  enforce("depth", place.depth + 1);
  let { openBytes } = place;
  return readGzip(bytes, usage, (piece) => {
    openBytes += piece.length;
    enforce("openBytes", openBytes);
  });
}

export async function unpackGzip(bytes: Buffer, measuredSize: number): Promise<Buffer> {
  const content = Buffer.alloc(measuredSize);
  let filled = 0;
  await readGzip(bytes, { entries: 0, unpackedBytes: 0 }, (piece) => {
    filled += piece.copy(content, filled);
  });
  return content;
}

function headerLength(member: Buffer): number {
  const flags = member.readUInt8(3);
  let at = HEADER_BYTES;
  if (flags & HAS.extra) at += 2 + (member[at] ?? 0) + 256 * (member[at + 1] ?? 0);
  for (const text of [HAS.name, HAS.comment]) {
    if (flags & text) at = member.indexOf(0, at) + 1 || member.length;
  }
  return flags & HAS.checksum ? at + 2 : at;
}
