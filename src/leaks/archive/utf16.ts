export type ByteOrder = "little" | "big";

/** The byte order of a file that starts like UTF-16 text: with a byte-order mark or two padded ASCII characters. */
export function utf16Order([a, b, c, d]: Buffer): ByteOrder | undefined {
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && c && d === 0)) return "little";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && c === 0 && d)) return "big";
  return undefined;
}

/** Keeps the byte-order mark and broken characters, so that encoding gives back the same bytes (bar an odd last one). */
export function decodeUtf16(bytes: Buffer, order: ByteOrder): string {
  const even = bytes.subarray(0, bytes.length & ~1);
  return (order === "big" ? Buffer.from(even).swap16() : even).toString("utf16le");
}

export function encodeUtf16(text: string, order: ByteOrder): Buffer {
  const bytes = Buffer.from(text, "utf16le");
  return order === "big" ? bytes.swap16() : bytes;
}
