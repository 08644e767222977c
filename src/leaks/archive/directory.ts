import { isUtf8 } from "node:buffer";
import yauzl from "yauzl";
import { enforce, LimitError, pace } from "./limits.ts";
import {
  dataOffset,
  END_RECORD,
  END_RECORD_BYTES,
  hasSignature,
  type ListedEntry,
  type ListedZip,
  LOCAL_HEADER,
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

/** Answers at once, where yauzl's own buffer reader waits a turn of the event loop twice per entry. */
class MemoryReader extends yauzl.RandomAccessReader {
  readonly #bytes: Buffer;

  constructor(bytes: Buffer) {
    super();
    this.#bytes = bytes;
  }

  override read(target: Buffer, offset: number, length: number, at: number, done: (error: Error | null) => void): void {
    if (at + length > this.#bytes.length) {
      done(new Error("The directory is cut short."));
      return;
    }
    this.#bytes.copy(target, offset, at, at + length);
    done(null);
  }
}

/** Undefined when the bytes have no sound zip directory. */
export async function readDirectory(bytes: Buffer): Promise<ListedZip | undefined> {
  const bounds = findBounds(bytes);
  if (!bounds || isStoredEntry(bytes, bounds.base)) return undefined;
  try {
    const entries = await listEntries(bytes, bounds);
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
function findBounds(bytes: Buffer): Bounds | undefined {
  const tail = Math.max(0, bytes.length - END_RECORD_BYTES - 0xffff);
  const at = tail + bytes.subarray(tail).lastIndexOf(END_RECORD);
  const commentStart = at + END_RECORD_BYTES;
  if (at < tail || commentStart > bytes.length) return undefined;
  const at64 = at - ZIP64_LOCATOR_BYTES - ZIP64_END_RECORD_BYTES;
  const zip64 = hasSignature(bytes, at64, ZIP64_END_RECORD);
  const directoryEnd = zip64 ? at64 : at;
  const directoryStart = directoryEnd - (zip64 ? bytes.readUIntLE(at64 + 40, 6) : bytes.readUInt32LE(at + 12));
  const base = directoryStart - (zip64 ? bytes.readUIntLE(at64 + 48, 6) : bytes.readUInt32LE(at + 16));
  const end = commentStart + bytes.readUInt16LE(at + 20);
  return base < 0 ? undefined : { base, directoryStart, directoryEnd, commentStart, end };
}

/** In a truncated archive, the last directory may belong to a jar that is stored inside it. */
function isStoredEntry(bytes: Buffer, start: number): boolean {
  const from = Math.max(0, start - 4096);
  return dataOffset(bytes, from + bytes.subarray(from, start).lastIndexOf(LOCAL_HEADER)) === start;
}

async function listEntries(bytes: Buffer, bounds: Bounds): Promise<ListedEntry[] | undefined> {
  const archive = bytes.subarray(bounds.base, bounds.end);
  const options = { autoClose: false, decodeStrings: false, validateEntrySizes: false };
  const zip = await yauzl.fromRandomAccessReaderPromise(new MemoryReader(archive), archive.length, options);
  if (zip.entryCount * RECORD_BYTES > archive.length) return undefined;
  enforce("entries", zip.entryCount);
  const entries: ListedEntry[] = [];
  let recordOffset = bounds.directoryStart;
  for await (const entry of zip.eachEntry()) {
    entries.push(toEntry(bytes, entry, bounds.base, recordOffset));
    recordOffset += RECORD_BYTES + entry.fileNameLength + entry.extraFieldLength + entry.fileCommentLength;
    await pace();
  }
  // A count that is too low would hide the remaining entries.
  return recordOffset === bounds.directoryEnd ? entries : undefined;
}

function toEntry(bytes: Buffer, entry: yauzl.Entry, base: number, recordOffset: number): ListedEntry {
  const offset = base + entry.relativeOffsetOfLocalHeader;
  const start = dataOffset(bytes, offset);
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
    data: start === undefined ? undefined : bytes.subarray(start, start + entry.compressedSize),
    recordOffset,
  };
}
