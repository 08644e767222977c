import { endianness } from "node:os";

/**
 * A shop's licenses as a Bloom filter of fixed size, so that a scan costs the same however many there are.
 * It is stored as numbered pages, of which one license touches up to four. A missing page is all zeros.
 * Stored pages depend on every constant and hash in this file.
 */
export type LicenseFilter = Map<number, Buffer>;

export interface LicenseSearch {
  /** The filter holds a license that is too short or too long to look for. */
  hasUnsearchable: boolean;
  /** Reports every range that is a license in the filter, and a few that are not. */
  find(bytes: Buffer, report: (start: number, end: number) => void): void;
}

/** In bytes of UTF-8. Anything shorter turns up by chance in every large file. */
const SHORTEST_LICENSE = 6;
const LONGEST_LICENSE = 1000;

// Three parts: the licenses' first six bytes (small enough for the processor's cache, as it is asked
// at every byte of a file), the whole licenses with their starts again, and their lengths.
const PAGE_BYTES = 2048;
const PAGE_BITS = PAGE_BYTES * 8;
const START_PAGES = 256;
const WHOLE_PAGES = 512;
const LENGTHS_PAGE = START_PAGES + WHOLE_PAGES;
const PROBES = 6;
const HASH_SEED = 0x811c9dc5 | 0;
const UNSEARCHABLE_BIT = lengthBit(0);

/** The pages to load before `addLicense` and to save after it, in ascending order. */
export function licensePages(license: string): number[] {
  return [...new Set(bitsOf(license).map((bit) => Math.floor(bit / PAGE_BITS)))].sort((a, b) => a - b);
}

/** Changes or creates the license's pages. Adding a license twice is harmless. */
export function addLicense(filter: LicenseFilter, license: string): void {
  for (const bit of bitsOf(license)) {
    const number = Math.floor(bit / PAGE_BITS);
    const page = filter.get(number) ?? Buffer.alloc(PAGE_BYTES);
    const at = (bit % PAGE_BITS) >>> 3;
    page.writeUInt8(page.readUInt8(at) | (1 << (bit & 7)), at);
    filter.set(number, page);
  }
}

export function licenseSearch(filter: LicenseFilter): LicenseSearch {
  const words = new Int32Array(((LENGTHS_PAGE + 1) * PAGE_BYTES) / 4);
  const pages = Buffer.from(words.buffer);
  for (const [number, page] of filter) pages.set(page, number * PAGE_BYTES);
  if (endianness() === "BE") pages.swap32();
  const lengths = Array.from({ length: LONGEST_LICENSE }, (_, n) => n + 1).filter((n) => isSet(words, lengthBit(n)));
  return {
    hasUnsearchable: isSet(words, UNSEARCHABLE_BIT),
    find(bytes: Buffer, report: (start: number, end: number) => void): void {
      if (lengths.length > 0) findStarts(words, lengths, bytes, report);
    },
  };
}

function findStarts(words: Int32Array, lengths: number[], bytes: Buffer, report: (a: number, b: number) => void): void {
  let recent = 0;
  for (let at = 0, end = bytes.length; at < end; at++) {
    recent = roll(recent, bytes[at] as number);
    const hash = Math.imul(recent, 0x9e3779b1);
    const mask = startMask(hash);
    if (((words[hash >>> 15] as number) & mask) === mask && at >= SHORTEST_LICENSE - 1) {
      findEnds(words, lengths, bytes, at + 1 - SHORTEST_LICENSE, report);
    }
  }
}

function findEnds(
  words: Int32Array,
  lengths: number[],
  bytes: Buffer,
  start: number,
  report: (start: number, end: number) => void,
): void {
  let hash = HASH_SEED;
  let at = start;
  while (at < start + SHORTEST_LICENSE) hash = extend(hash, bytes[at++] as number);
  // A second opinion on the start spares trying every length when the first part is crowded.
  if (!isSet(words, wholeBit(hash, PROBES))) return;
  for (const length of lengths) {
    if (start + length > bytes.length) return;
    while (at < start + length) hash = extend(hash, bytes[at++] as number);
    let probe = 0;
    while (probe < PROBES && isSet(words, wholeBit(hash, probe))) probe++;
    if (probe === PROBES) report(start, at);
  }
}

function bitsOf(license: string): number[] {
  const bytes = Buffer.from(license);
  if (bytes.length < SHORTEST_LICENSE || bytes.length > LONGEST_LICENSE) return [UNSEARCHABLE_BIT];
  const head = bytes.subarray(0, SHORTEST_LICENSE);
  const start = Math.imul(head.reduce(roll, 0), 0x9e3779b1);
  const whole = bytes.reduce(extend, HASH_SEED);
  const startBits = Array.from({ length: 32 }, (_, bit) => bit).filter((bit) => startMask(start) & (1 << bit));
  return [
    ...startBits.map((bit) => (start >>> 15) * 32 + bit),
    wholeBit(head.reduce(extend, HASH_SEED), PROBES),
    ...Array.from({ length: PROBES }, (_, probe) => wholeBit(whole, probe)),
    lengthBit(bytes.length),
  ];
}

/** After six steps a byte has been shifted out, so the result depends on the last six alone. */
function roll(recent: number, byte: number): number {
  return (recent << 6) ^ byte;
}

/** Three bits of one word, so that the test is a single read. */
function startMask(hash: number): number {
  return (1 << (hash >>> 10)) | (1 << (hash >>> 5)) | (1 << hash);
}

function extend(hash: number, byte: number): number {
  return Math.imul(hash ^ byte, 0x01000193);
}

function wholeBit(hash: number, probe: number): number {
  const page = START_PAGES + ((Math.imul(hash, 0x9e3779b1) >>> 23) % WHOLE_PAGES);
  const stirred = Math.imul(hash ^ Math.imul(probe + 1, 0x27d4eb2f), 0x85ebca6b);
  return page * PAGE_BITS + (Math.imul(stirred ^ (stirred >>> 15), 0xc2b2ae35) >>> 18);
}

function lengthBit(length: number): number {
  return LENGTHS_PAGE * PAGE_BITS + length;
}

function isSet(words: Int32Array, bit: number): boolean {
  return ((words[bit >>> 5] as number) & (1 << bit)) !== 0;
}
