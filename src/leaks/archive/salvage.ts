import { enforce, pace } from "./limits.ts";
import {
  DESCRIPTOR,
  dataOffset,
  FLAG,
  LOCAL_HEADER,
  LOCAL_HEADER_BYTES,
  type SalvagedZip,
  splitExtraFields,
  ZIP64_FIELD,
  type ZipEntry,
} from "./zip-format.ts";

interface Sizes {
  crc: number;
  packedSize: number;
  size: number;
}

const SEARCH_BYTES = 256 * 1024;
const DESCRIPTOR_BYTES = 16;
const CUT_SHORT: Sizes = { crc: -1, packedSize: Number.POSITIVE_INFINITY, size: 0 };

/** Finds entries by their local headers, which yauzl cannot do. Undefined when there are none. */
export async function salvageEntries(bytes: Buffer): Promise<SalvagedZip | undefined> {
  const entries: ZipEntry[] = [];
  const gaps: Buffer[] = [];
  for (let from = 0; from < bytes.length; ) {
    const offset = await search(bytes, LOCAL_HEADER, from, (at) => isPlausibleHeader(bytes, at));
    if (offset !== from) gaps.push(bytes.subarray(from, offset));
    if (offset === undefined) break;
    const start = dataOffset(bytes, offset) ?? bytes.length;
    const nameEnd = offset + LOCAL_HEADER_BYTES + bytes.readUInt16LE(offset + 26);
    const flags = bytes.readUInt16LE(offset + 6);
    const described = (flags & FLAG.descriptor) !== 0;
    const { crc, packedSize, size } = described
      ? await sizesInDescriptor(bytes, start)
      : sizesInHeader(bytes, offset, bytes.subarray(nameEnd, start));
    const name = bytes.toString("utf8", offset + LOCAL_HEADER_BYTES, nameEnd);
    const data = bytes.subarray(start, start + packedSize);
    entries.push({ name, comment: "", flags, method: bytes.readUInt16LE(offset + 8), crc, size, offset, data });
    enforce("entries", entries.length);
    from = start + packedSize + (described ? DESCRIPTOR_BYTES : 0);
  }
  return entries.length > 0 ? { kind: "salvaged", entries, gaps } : undefined;
}

/** The four bytes of the signature also occur by chance, and in any program that reads zips. */
function isPlausibleHeader(bytes: Buffer, at: number): boolean {
  if ((dataOffset(bytes, at) ?? Number.POSITIVE_INFINITY) > bytes.length) return false;
  const nameLength = bytes.readUInt16LE(at + 26);
  if (bytes.readUInt8(at + 4) > 63 || bytes.readUInt16LE(at + 8) > 99 || nameLength > 1024) return false;
  const name = bytes.subarray(at + LOCAL_HEADER_BYTES, at + LOCAL_HEADER_BYTES + nameLength);
  return nameLength > 0 && name.every((byte) => byte >= 0x20);
}

function sizesInHeader(bytes: Buffer, at: number, extra: Buffer): Sizes {
  const crc = bytes.readUInt32LE(at + 14);
  const zip64 = splitExtraFields(extra).find((field) => field.readUInt16LE(0) === ZIP64_FIELD && field.length >= 20);
  if (zip64) return { crc, packedSize: zip64.readUIntLE(12, 6), size: zip64.readUIntLE(4, 6) };
  return { crc, packedSize: bytes.readUInt32LE(at + 18), size: bytes.readUInt32LE(at + 22) };
}

/** The entry's own descriptor is the one that gives its distance from the start of the data. */
async function sizesInDescriptor(bytes: Buffer, start: number): Promise<Sizes> {
  const fits = (at: number): boolean =>
    at + DESCRIPTOR_BYTES <= bytes.length && bytes.readUInt32LE(at + 8) === at - start;
  const at = await search(bytes, DESCRIPTOR, start, fits);
  if (at === undefined) return CUT_SHORT;
  return { crc: bytes.readUInt32LE(at + 4), packedSize: at - start, size: bytes.readUInt32LE(at + 12) };
}

async function search(
  bytes: Buffer,
  signature: Buffer,
  from: number,
  accept: (at: number) => boolean,
): Promise<number | undefined> {
  for (let start = from; start < bytes.length; start += SEARCH_BYTES) {
    await pace();
    const part = bytes.subarray(start, start + SEARCH_BYTES + signature.length - 1);
    for (let at = part.indexOf(signature); at >= 0; at = part.indexOf(signature, at + 1)) {
      if (accept(start + at)) return start + at;
    }
  }
  return undefined;
}
