import { isUtf8 } from "node:buffer";
import yauzl from "yauzl";
import { enforce, LimitError, pace } from "./limits.ts";
import type { OnDisk } from "./on-disk.ts";
import {
  type Bytes,
  dataOffset,
  END_RECORD,
  END_RECORD_BYTES,
  hasSignature,
  type ListedEntry,
  type ListedZip,
  LOCAL_HEADER,
  LOCAL_HEADER_BYTES,
  RECORD_BYTES,
  ZIP64_END_RECORD,
  ZIP64_END_RECORD_BYTES,
  ZIP64_LOCATOR_BYTES,
} from "./zip-format.ts";

interface Bounds {
  /** The position that the archive's own offsets count from. */
  base: number;
  directoryStart: number;
  directoryEnd: number;
  commentStart: number;
  end: number;
}

/** Gives an entry's packed data. */
type Cut<Data> = (start: number, end: number) => Data;

/** yauzl reads two small pieces for each entry. */
const READ_AHEAD_BYTES = 256 * 1024;

/** Answers at once, where yauzl's own buffer reader waits a turn of the event loop twice per entry. */
class PromptReader extends yauzl.RandomAccessReader {
  readonly #bytes: Bytes;
  readonly #bounds: Bounds;
  #ahead: { at: number; bytes: Buffer } = { at: 0, bytes: Buffer.alloc(0) };

  constructor(bytes: Bytes, bounds: Bounds) {
    super();
    this.#bytes = bytes;
    this.#bounds = bounds;
  }

  override read(target: Buffer, offset: number, length: number, at: number, done: (error: Error | null) => void): void {
    const start = this.#bounds.base + at;
    if (start + length > Math.min(this.#bounds.end, this.#bytes.length)) {
      done(new Error("The directory is cut short."));
      return;
    }
    if (start < this.#ahead.at || start + length > this.#ahead.at + this.#ahead.bytes.length)
      this.#ahead = { at: start, bytes: this.#bytes.subarray(start, start + Math.max(length, READ_AHEAD_BYTES)) };
    const from = start - this.#ahead.at;
    this.#ahead.bytes.copy(target, offset, from, from + length);
    done(null);
  }
}

/** Undefined when the bytes have no sound zip directory. */
export function readDirectory(bytes: Buffer): Promise<ListedZip | undefined> {
  return list(bytes, (start, end) => bytes.subarray(start, end));
}

/** The same, leaving the entries' data in the file. */
export function readDirectoryOnDisk(file: OnDisk): Promise<ListedZip<OnDisk> | undefined> {
  return list(file, (start, end) => file.part(start, end));
}

async function list<Data extends Bytes>(bytes: Data, cut: Cut<Data>): Promise<ListedZip<Data> | undefined> {
  const bounds = findBounds(bytes);
  if (!bounds || isStoredEntry(bytes, bounds.base)) return undefined;
  try {
    const entries = await listEntries(bytes, bounds, cut);
    if (!entries) return undefined;
    const start = entries.reduce((least, entry) => Math.min(least, entry.offset), bounds.directoryStart);
    const comment = bytes.subarray(bounds.commentStart, bounds.end);
    const [leading, trailing] = [bytes.subarray(0, start), bytes.subarray(bounds.end)];
    return { kind: "listed", bytes, entries, comment, leading, trailing };
  } catch (error) {
    if (error instanceof LimitError) throw error;
    return undefined;
  }
}

/** yauzl takes an archive with nothing before or after it, so we find its edges first. */
function findBounds(file: Bytes): Bounds | undefined {
  const skipped = Math.max(0, file.length - END_RECORD_BYTES - 0xffff - ZIP64_LOCATOR_BYTES - ZIP64_END_RECORD_BYTES);
  const bytes = file.subarray(skipped);
  const tail = Math.max(0, bytes.length - END_RECORD_BYTES - 0xffff);
  const at = tail + bytes.subarray(tail).lastIndexOf(END_RECORD);
  const commentStart = skipped + at + END_RECORD_BYTES;
  if (at < tail || commentStart > file.length) return undefined;
  const at64 = at - ZIP64_LOCATOR_BYTES - ZIP64_END_RECORD_BYTES;
  const zip64 = hasSignature(bytes, at64, ZIP64_END_RECORD);
  const directoryEnd = skipped + (zip64 ? at64 : at);
  const directoryStart = directoryEnd - (zip64 ? bytes.readUIntLE(at64 + 40, 6) : bytes.readUInt32LE(at + 12));
  const base = directoryStart - (zip64 ? bytes.readUIntLE(at64 + 48, 6) : bytes.readUInt32LE(at + 16));
  const end = commentStart + bytes.readUInt16LE(at + 20);
  return base < 0 ? undefined : { base, directoryStart, directoryEnd, commentStart, end };
}

/** In a truncated archive, the last directory may belong to a jar that is stored inside it. */
function isStoredEntry(bytes: Bytes, start: number): boolean {
  const from = Math.max(0, start - 4096);
  const before = bytes.subarray(from, start);
  return dataOffset(before, before.lastIndexOf(LOCAL_HEADER)) === before.length;
}

async function listEntries<Data extends Bytes>(
  bytes: Data,
  bounds: Bounds,
  cut: Cut<Data>,
): Promise<ListedEntry<Data>[] | undefined> {
  const length = Math.min(bounds.end, bytes.length) - bounds.base;
  const options = { autoClose: false, decodeStrings: false, validateEntrySizes: false };
  const zip = await yauzl.fromRandomAccessReaderPromise(new PromptReader(bytes, bounds), length, options);
  if (zip.entryCount * RECORD_BYTES > length) return undefined;
  enforce("entries", zip.entryCount);
  const entries: ListedEntry<Data>[] = [];
  let recordOffset = bounds.directoryStart;
  for await (const entry of zip.eachEntry()) {
    entries.push(toEntry(bytes, cut, entry, bounds.base, recordOffset));
    recordOffset += RECORD_BYTES + entry.fileNameLength + entry.extraFieldLength + entry.fileCommentLength;
    await pace();
  }
  // A count that is too low would hide the remaining entries.
  return recordOffset === bounds.directoryEnd ? entries : undefined;
}

function toEntry<Data extends Bytes>(
  bytes: Data,
  cut: Cut<Data>,
  entry: yauzl.Entry,
  base: number,
  recordOffset: number,
): ListedEntry<Data> {
  const offset = base + entry.relativeOffsetOfLocalHeader;
  const header = dataOffset(bytes.subarray(offset, offset + LOCAL_HEADER_BYTES), 0);
  return {
    // Many tools write UTF-8 names without saying so.
    name: isUtf8(entry.fileNameRaw)
      ? entry.fileNameRaw.toString()
      : yauzl.getFileNameLowLevel(entry.generalPurposeBitFlag, entry.fileNameRaw, entry.extraFields, true),
    comment: entry.fileCommentRaw.toString(),
    flags: entry.generalPurposeBitFlag,
    method: entry.compressionMethod,
    crc: entry.crc32,
    size: entry.uncompressedSize,
    offset,
    data: header === undefined ? undefined : cut(offset + header, offset + header + entry.compressedSize),
    recordOffset,
  };
}
