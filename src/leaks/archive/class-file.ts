const MAGIC = 0xcafebabe;
const POOL_START = 10;
const [UTF8, LONG, DOUBLE] = [1, 5, 6];
/** The bytes that follow each tag in the constant pool (JVM specification, 4.4); 0 for a tag that does not exist. */
const CONSTANT_BYTES = [0, 2, 0, 4, 4, 8, 8, 2, 2, 4, 4, 4, 4, 0, 0, 3, 2, 4, 4, 2, 2];
const LONGEST_STRING = 0xffff;

export type ClassRewrite = { outcome: "rewritten"; bytes: Buffer } | { outcome: "damaged" | "string-too-long" };

export function isClassFile(bytes: Buffer): boolean {
  // macOS's universal binaries share the magic number, but have a small count where Java's version is.
  return bytes.length >= 8 && bytes.readUInt32BE(0) === MAGIC && bytes.readUInt16BE(6) >= 45;
}

/** Visits the range of each string in the constant pool. False when the pool is damaged or cut short. */
export function eachString(bytes: Buffer, visit: (start: number, end: number) => void): boolean {
  if (bytes.length < POOL_START) return false;
  let at = POOL_START;
  for (let slots = bytes.readUInt16BE(8) - 1; slots > 0; slots--) {
    const tag = bytes[at] ?? 0;
    const size = CONSTANT_BYTES[tag];
    if (!size) return false;
    const start = at + 1 + size;
    at = tag === UTF8 ? start + (((bytes[at + 1] ?? 0) << 8) | (bytes[at + 2] ?? 0)) : start;
    if (at > bytes.length) return false;
    if (tag === UTF8) visit(start, at);
    else if (tag === LONG || tag === DOUBLE) slots--;
  }
  return true;
}

/** Nothing in a class file points at a byte offset, so a string may change its length. */
export function rewriteStrings(bytes: Buffer, rewrite: (text: Buffer) => Buffer): ClassRewrite {
  const ranges: [number, number][] = [];
  if (!eachString(bytes, (start, end) => ranges.push([start, end]))) return { outcome: "damaged" };
  const parts: Buffer[] = [];
  let copied = 0;
  for (const [start, end] of ranges) {
    const before = bytes.subarray(start, end);
    const after = rewrite(before);
    if (after === before) continue;
    if (after.length > LONGEST_STRING) return { outcome: "string-too-long" };
    parts.push(bytes.subarray(copied, start - 2), Buffer.of(after.length >> 8, after.length & 0xff), after);
    copied = end;
  }
  return { outcome: "rewritten", bytes: copied ? Buffer.concat([...parts, bytes.subarray(copied)]) : bytes };
}

/** Java's variant of UTF-8 writes NUL as two bytes, and each half of a surrogate pair as three. */
export function encodeModifiedUtf8(text: string): Buffer {
  const bytes: number[] = [];
  for (let at = 0; at < text.length; at++) {
    const unit = text.charCodeAt(at);
    if (unit > 0 && unit < 0x80) bytes.push(unit);
    else if (unit < 0x800) bytes.push(0xc0 | (unit >> 6), 0x80 | (unit & 0x3f));
    else bytes.push(0xe0 | (unit >> 12), 0x80 | ((unit >> 6) & 0x3f), 0x80 | (unit & 0x3f));
  }
  return Buffer.from(bytes);
}

export function decodeModifiedUtf8(bytes: Buffer): string {
  const tail = (at: number): number => (bytes[at] ?? 0) & 0x3f;
  let text = "";
  for (let at = 0; at < bytes.length; ) {
    const lead = bytes[at++] as number;
    if (lead < 0x80) text += String.fromCharCode(lead);
    else if (lead < 0xe0) text += String.fromCharCode(((lead & 0x1f) << 6) | tail(at++));
    else text += String.fromCharCode(((lead & 0x0f) << 12) | (tail(at++) << 6) | tail(at++));
  }
  return text;
}
