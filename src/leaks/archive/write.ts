import { pipeline } from "node:stream/promises";
import { crc32, createDeflateRaw } from "node:zlib";
import {
  DEFLATED,
  DESCRIPTOR,
  dataOffset,
  END_RECORD,
  END_RECORD_BYTES,
  FLAG,
  type ListedEntry,
  type ListedZip,
  LOCAL_HEADER_BYTES,
  RECORD_BYTES,
  splitExtraFields,
  ZIP64_END_RECORD,
  ZIP64_END_RECORD_BYTES,
  ZIP64_FIELD,
  ZIP64_LOCATOR,
  ZIP64_LOCATOR_BYTES,
} from "./zip-format.ts";

/** The entry with other content, packed by the same method. Each piece is packed and let go before the next is made. */
export async function withContent(entry: ListedEntry, content: Iterable<Buffer>): Promise<ListedEntry> {
  let [crc, size] = [0, 0];
  function* counted(): Generator<Buffer> {
    for (const piece of content) {
      if (piece.length === 0) continue;
      [crc, size] = [crc32(piece, crc), size + piece.length];
      yield piece;
    }
  }
  const packed: Buffer[] = [];
  if (entry.method !== DEFLATED) for (const piece of counted()) packed.push(piece);
  else {
    await pipeline(counted, createDeflateRaw(), async (pieces) => {
      for await (const piece of pieces) packed.push(piece);
    });
  }
  return { ...entry, data: Buffer.concat(packed), crc, size };
}

/**
 * Writes an archive again, copying each entry's headers and packed data. yazl can only pack afresh,
 * which would lose encrypted entries, extra fields, launch scripts and the odd names of obfuscated jars.
 */
export function zipPieces(zip: ListedZip): Buffer[] {
  const locals: Buffer[] = [];
  const records: Buffer[] = [];
  let offset = zip.leading.length;
  for (const entry of zip.entries) {
    const local = [localHeader(zip.bytes, entry), entry.data ?? Buffer.alloc(0), descriptor(entry)];
    records.push(directoryRecord(zip.bytes, entry, offset));
    locals.push(...local);
    offset += local.reduce((sum, part) => sum + part.length, 0);
  }
  const directory = Buffer.concat(records);
  const end = endRecords(records.length, directory.length, offset, zip.comment.length);
  return [zip.leading, ...locals, directory, end, zip.comment, zip.trailing];
}

function localHeader(bytes: Buffer, entry: ListedEntry): Buffer {
  const nameEnd = entry.offset + LOCAL_HEADER_BYTES + bytes.readUInt16LE(entry.offset + 26);
  const extra = withoutZip64(bytes.subarray(nameEnd, dataOffset(bytes, entry.offset)));
  const header = Buffer.concat([bytes.subarray(entry.offset, nameEnd), extra]);
  header.writeUInt16LE(flagsOf(entry), 6);
  sizes(entry).copy(header, 14);
  header.writeUInt16LE(extra.length, 28);
  return header;
}

function directoryRecord(bytes: Buffer, entry: ListedEntry, offset: number): Buffer {
  const at = entry.recordOffset;
  const nameEnd = at + RECORD_BYTES + bytes.readUInt16LE(at + 28);
  const extraEnd = nameEnd + bytes.readUInt16LE(at + 30);
  const extra = withoutZip64(bytes.subarray(nameEnd, extraEnd));
  const comment = bytes.subarray(extraEnd, extraEnd + bytes.readUInt16LE(at + 32));
  const record = Buffer.concat([bytes.subarray(at, nameEnd), extra, comment]);
  record.writeUInt16LE(flagsOf(entry), 8);
  sizes(entry).copy(record, 16);
  record.writeUInt16LE(extra.length, 30);
  record.writeUInt32LE(offset, 42);
  return record;
}

/** The sizes are known now, so only an encrypted entry keeps its descriptor: its password check depends on the flag. */
function flagsOf({ flags }: ListedEntry): number {
  return flags & FLAG.encrypted ? flags : flags & ~FLAG.descriptor;
}

function descriptor(entry: ListedEntry): Buffer {
  return Buffer.concat(flagsOf(entry) & FLAG.descriptor ? [DESCRIPTOR, sizes(entry)] : []);
}

function sizes({ crc, data, size }: ListedEntry): Buffer {
  const fields = Buffer.alloc(12);
  fields.writeUInt32LE(crc, 0);
  fields.writeUInt32LE(data?.length ?? 0, 4);
  fields.writeUInt32LE(size >>> 0, 8);
  return fields;
}

/** Within our limits every size fits the ordinary fields, and the old zip64 ones would contradict them. */
function withoutZip64(extra: Buffer): Buffer {
  return Buffer.concat(splitExtraFields(extra).filter((field) => field.readUInt16LE(0) !== ZIP64_FIELD));
}

function endRecords(count: number, directoryBytes: number, directoryStart: number, commentBytes: number): Buffer {
  const end = Buffer.concat([END_RECORD], END_RECORD_BYTES);
  end.writeUInt16LE(Math.min(count, 0xffff), 8);
  end.writeUInt16LE(Math.min(count, 0xffff), 10);
  end.writeUInt32LE(directoryBytes, 12);
  end.writeUInt32LE(directoryStart, 16);
  end.writeUInt16LE(commentBytes, 20);
  if (count < 0xffff) return end;

  const end64 = Buffer.concat([ZIP64_END_RECORD], ZIP64_END_RECORD_BYTES);
  const zip64Version = 45;
  end64.writeUInt32LE(ZIP64_END_RECORD_BYTES - 12, 4);
  end64.writeUInt16LE(zip64Version, 12);
  end64.writeUInt16LE(zip64Version, 14);
  end64.writeUInt32LE(count, 24);
  end64.writeUInt32LE(count, 32);
  end64.writeUInt32LE(directoryBytes, 40);
  end64.writeUInt32LE(directoryStart, 48);
  const locator = Buffer.concat([ZIP64_LOCATOR], ZIP64_LOCATOR_BYTES);
  locator.writeUInt32LE(directoryStart + directoryBytes, 8);
  locator.writeUInt32LE(1, 16);
  return Buffer.concat([end64, locator, end]);
}
