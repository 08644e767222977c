export const LOCAL_HEADER = Buffer.from("PK\x03\x04", "latin1");
export const DESCRIPTOR = Buffer.from("PK\x07\x08", "latin1");
export const END_RECORD = Buffer.from("PK\x05\x06", "latin1");
export const ZIP64_END_RECORD = Buffer.from("PK\x06\x06", "latin1");
export const ZIP64_LOCATOR = Buffer.from("PK\x06\x07", "latin1");

export const LOCAL_HEADER_BYTES = 30;
export const RECORD_BYTES = 46;
export const END_RECORD_BYTES = 22;
export const ZIP64_END_RECORD_BYTES = 56;
export const ZIP64_LOCATOR_BYTES = 20;

export const STORED = 0;
export const DEFLATED = 8;
export const FLAG = { encrypted: 0x1, descriptor: 0x8, utf8: 0x800 };
export const ZIP64_FIELD = 1;

/** A buffer, or bytes that are read only when they are asked for. */
export interface Bytes {
  readonly length: number;
  subarray(start?: number, end?: number): Buffer;
}

export interface ZipEntry<Data extends Bytes = Buffer> {
  name: string;
  comment: string;
  flags: number;
  method: number;
  crc: number;
  /** The unpacked size that the archive claims, which may be a lie. */
  size: number;
  /** Where the local header starts. */
  offset: number;
  /** Still packed. Undefined when the local header is damaged. */
  data: Data | undefined;
}

export interface ListedEntry<Data extends Bytes = Buffer> extends ZipEntry<Data> {
  /** Where the entry's record in the directory starts. */
  recordOffset: number;
}

/** An archive with a sound directory. */
export interface ListedZip<Data extends Bytes = Buffer> {
  kind: "listed";
  bytes: Data;
  entries: ListedEntry<Data>[];
  comment: Buffer;
  /** Such as a launch script. */
  leading: Buffer;
  trailing: Buffer;
}

/** Entries found by their local headers: in a truncated archive, or inside some other file. */
export interface SalvagedZip {
  kind: "salvaged";
  entries: ZipEntry[];
  gaps: Buffer[];
}

export function hasSignature(bytes: Buffer, at: number, signature: Buffer): boolean {
  return at >= 0 && at + 4 <= bytes.length && bytes.readInt32LE(at) === signature.readInt32LE(0);
}

/** Where the data after the local header at `at` starts, if there is such a header. */
export function dataOffset(bytes: Buffer, at: number): number | undefined {
  if (!hasSignature(bytes, at, LOCAL_HEADER) || at + LOCAL_HEADER_BYTES > bytes.length) return undefined;
  return at + LOCAL_HEADER_BYTES + bytes.readUInt16LE(at + 26) + bytes.readUInt16LE(at + 28);
}

/** The extra fields of a header, each with its ID and length. */
export function splitExtraFields(extra: Buffer): Buffer[] {
  const fields: Buffer[] = [];
  for (let at = 0; at + 4 <= extra.length; at += 4 + extra.readUInt16LE(at + 2)) {
    fields.push(extra.subarray(at, at + 4 + extra.readUInt16LE(at + 2)));
  }
  return fields;
}
