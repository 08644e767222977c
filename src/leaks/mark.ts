import { createHmac } from "node:crypto";

export interface MarkedDownload {
  shopId: string;
  userId: string;
  productId: string;
  nonce: string;
  license: string;
}

export const MARK_LENGTH = 32;

/**
 * The value that we give Polymart for one download: 24 hex digits of HMAC and 8 of checksum,
 * which pass for an MD5 hash. Marks live on in downloaded files, so the format must never change.
 */
export function makeMark(key: Buffer, { shopId, userId, productId, nonce, license }: MarkedDownload): string {
  const mark = createHmac("sha256", key)
    .update(JSON.stringify(["mark", shopId, userId, productId, nonce, license]))
    .digest();
  // A leading letter keeps YAML from reading the mark as a number.
  mark.writeUInt8(0xa0 + (mark.readUInt32BE(28) % 0x60), 0);
  mark.writeInt32BE(checksum(mark.readInt32BE(0), mark.readInt32BE(4), mark.readInt32BE(8)), 12);
  return mark.toString("hex", 0, MARK_LENGTH / 2);
}

/** Where marks start in a run of lower-case hex digits. Anyone can compute the checksum: only a record proves a mark. */
export function markOffsets(digits: Uint8Array): number[] {
  const offsets: number[] = [];
  let [first, second, third, last] = [0, 0, 0, 0];
  for (let at = 0; at < digits.length; at++) {
    const digit = digits[at] as number;
    first = (first << 4) | (second >>> 28);
    second = (second << 4) | (third >>> 28);
    third = (third << 4) | (last >>> 28);
    last = (last << 4) | (digit > 0x39 ? digit - 0x57 : digit - 0x30);
    if (at >= MARK_LENGTH - 1 && last === checksum(first, second, third)) offsets.push(at + 1 - MARK_LENGTH);
  }
  return offsets;
}

function checksum(first: number, second: number, third: number): number {
  return stir(stir(stir(first ^ 0x5b0be11) ^ second) ^ third);
}

function stir(word: number): number {
  const product = Math.imul(word, 0x9e3779b1);
  return product ^ (product >>> 15);
}
