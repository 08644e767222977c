import { crc32 } from "node:zlib";
import { DESCRIPTOR, END_RECORD, END_RECORD_BYTES, hasSignature } from "./zip-format.ts";

const SEVEN_ZIP = Buffer.from("377abcaf271c", "hex");
const RAR = Buffer.from("526172211a07", "hex");

/** How each starts, in hex. */
const STARTS: Record<string, RegExp> = {
  RAR: /^526172211a07/,
  "7z": /^377abcaf271c/,
  xz: /^fd377a585a00/,
  bzip2: /^425a683[1-9](?:314159265359|177245385090)/,
  zstd: /^(?:28b52ffd|5.2a4d18)/,
  LZ4: /^04224d18/,
  LZMA: /^5d0000.{4}ffffffffffffffff/,
  lzip: /^4c5a495001/,
  CAB: /^4d53434600000000/,
  "Unix compress": /^1f9d90/,
};

/** Recognises, by content, the archives that we cannot look inside, so that we can say so. */
export function closedFormatOf(bytes: Buffer): string | undefined {
  const start = bytes.toString("hex", 0, 16);
  if (start.startsWith("4d5a")) return selfExtracting(bytes);
  return Object.keys(STARTS).find((name) => STARTS[name]?.test(start));
}

/** A Windows program with an archive after it. One that only reads archives has the signature without a header. */
function selfExtracting(bytes: Buffer): string | undefined {
  const hasChecksum = (header: Buffer, at: number, length: number): boolean =>
    header.length >= at + 4 + length && crc32(header.subarray(at + 4, at + 4 + length)) === header.readUInt32LE(at);
  const lastWith = (signature: Buffer): Buffer => {
    const at = bytes.lastIndexOf(signature);
    return bytes.subarray(at < 0 ? bytes.length : at);
  };
  const rar = lastWith(RAR);
  const isRar4 = rar[6] === 0 && rar[9] === 0x73;
  if (isRar4 || hasChecksum(rar, 8, 1 + (rar[12] ?? 0))) return "RAR";
  return hasChecksum(lastWith(SEVEN_ZIP), 8, 20) ? "7z" : undefined;
}

/** The first part of a zip that was split starts with a marker, and the last gives its own number. */
export function isSplitZip(bytes: Buffer): boolean {
  const end = bytes.length - END_RECORD_BYTES;
  return (
    hasSignature(bytes, 0, DESCRIPTOR) || (hasSignature(bytes, end, END_RECORD) && bytes.readUInt16LE(end + 4) > 0)
  );
}
