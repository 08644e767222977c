import { decodeModifiedUtf8, eachString } from "../archive/class-file.ts";
import { type ByteOrder, decodeUtf16, utf16Order } from "../archive/utf16.ts";

/** A short stretch of a file in UTF-8. Only values that start from `from` up to `to` count: the rest is margin. */
export interface Passage {
  bytes: Buffer;
  from: number;
  to: number;
}

const STEP_BYTES = 64 * 1024;
/** Room for the longest value that we look for, in UTF-16. */
const MARGIN_BYTES = 2048;
const WIDE_ASCII = /(?:[ -~]\0){5,}[ -~]?/g;

export function* plainPassages(bytes: Buffer): Generator<Passage> {
  const order = utf16Order(bytes);
  for (const passage of split(bytes)) {
    yield passage;
    if (order) yield fromUtf16(passage, order);
    if (passage.bytes.includes(0)) yield* wideStrings(passage);
  }
}

/** A class keeps all its text in the constant pool. When that is not `sound`, every byte is covered instead. */
export function classPassages(bytes: Buffer): { passages: Iterable<Passage>; sound: boolean } {
  const copy = Buffer.from(bytes);
  let poolEnd = 0;
  const sound = eachString(bytes, (start, end) => {
    // A string's length can look like its first letter: 342, for a signature, ends in "V".
    copy[start - 1] = 0;
    poolEnd = end;
  });
  const text = sound ? copy.subarray(0, poolEnd) : copy;
  const javaOnly = hasJavaOnly(copy.subarray(0, poolEnd));
  return { passages: javaOnly ? withDecodedStrings(bytes, text) : split(text), sound };
}

/** Whether it holds what Java encodes differently from UTF-8: a NUL or a surrogate pair. */
function hasJavaOnly(bytes: Buffer): boolean {
  for (let at = bytes.indexOf(0xc0); at >= 0; at = bytes.indexOf(0xc0, at + 1)) {
    if (bytes[at + 1] === 0x80) return true;
  }
  for (let at = bytes.indexOf(0xed); at >= 0; at = bytes.indexOf(0xed, at + 1)) {
    if (bytes[at + 3] === 0xed && (bytes.readUInt16BE(at + 1) & 0xf0c0) === 0xa080) return true;
  }
  return false;
}

function* withDecodedStrings(bytes: Buffer, raw: Buffer): Generator<Passage> {
  yield* split(raw);
  const strings: Buffer[] = [];
  eachString(bytes, (start, end) => strings.push(bytes.subarray(start, end)));
  for (const text of strings) {
    if (hasJavaOnly(text)) yield* split(Buffer.from(decodeModifiedUtf8(text)));
  }
}

function* split(bytes: Buffer): Generator<Passage> {
  for (let at = 0; at < bytes.length; at += STEP_BYTES) {
    const from = Math.min(at, MARGIN_BYTES);
    yield { bytes: bytes.subarray(at - from, at + STEP_BYTES + MARGIN_BYTES), from, to: from + STEP_BYTES };
  }
}

function fromUtf16({ bytes, from, to }: Passage, order: ByteOrder): Passage {
  const text = decodeUtf16(bytes, order);
  const offset = (at: number): number => Buffer.byteLength(text.slice(0, at / 2));
  return { bytes: Buffer.from(text), from: offset(from), to: offset(to) };
}

/** UTF-16 strings in the middle of a binary file, such as a .NET library, in either byte order. */
function* wideStrings({ bytes, from, to }: Passage): Generator<Passage> {
  for (const { 0: run, index } of bytes.toString("latin1").matchAll(WIDE_ASCII)) {
    yield { bytes: Buffer.from(run.replaceAll("\0", ""), "latin1"), from: (from - index) / 2, to: (to - index) / 2 };
  }
}
