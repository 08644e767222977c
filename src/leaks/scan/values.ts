import { PLACEHOLDER } from "../catalogue.ts";
import { MARK_LENGTH, markOffsets } from "../mark.ts";
import type { FindingKind, Report } from "./findings.ts";
import { findLabelled } from "./labelled.ts";

const HASH_LENGTH = 64;
/** 2048 bits in base64. The last character carries two of them, so it is one of four. */
const SIGNATURE_LENGTH = 342;
const SIGNATURE_ENDINGS = Buffer.from("AQgw");
/** How much other text may be glued to both ends of a value, as in `sig_<value>_v2`. */
const GLUED_LENGTH = 32;

const HEX = alphabet(/[0-9a-f]/);
const WEBSAFE = alphabet(/[\w-]/);

/** Each comes with a clue that every match contains, and that is far quicker to rule out. */
const PHRASES: [kind: FindingKind, clue: string, pattern: RegExp][] = [
  ["unreplaced", "%%__", PLACEHOLDER],
  ["httpErrors", "_HTTP_", /ERROR_HTTP_-?\d{0,3}_LEN_-?\d{1,12}/g],
  ["anonymous", "-1", /user(?:\/|=|_id=)-1(?![\d.]?\d)/g],
  // The X.509 header of a 2048-bit RSA key, then the rest of its 392 characters, which PEM breaks into lines.
  ["publicKeys", "9w0BAQEF", /MIIBIjANBgkqhkiG9w0BAQEFAAOCAQ8AMIIBCgKCAQEA(?:\s{0,20}[\w+/-]){348}/g],
];

/** Finds everything that can be recognised by its form or its label, in ASCII or UTF-8 text among any other bytes. */
export function findValues(bytes: Buffer, report: Report): void {
  const text = bytes.toString("latin1");
  for (const [kind, clue, pattern] of PHRASES) {
    if (!text.includes(clue)) continue;
    for (const match of text.matchAll(pattern)) report(kind, match.index, match.index + match[0].length);
  }
  findLabelled(text, report);
  eachRun(bytes, HEX, MARK_LENGTH, (start, end) => {
    for (const at of markOffsets(bytes.subarray(start, end))) report("marks", start + at, start + at + MARK_LENGTH);
    const kind = end - start === HASH_LENGTH ? "hashes" : "hashCandidates";
    for (const at of likelyStarts(start, end, HASH_LENGTH)) report(kind, at, at + HASH_LENGTH);
  });
  eachRun(bytes, WEBSAFE, SIGNATURE_LENGTH, (start, end) => {
    const kind = end - start === SIGNATURE_LENGTH ? "signatures" : "signatureCandidates";
    for (const at of likelyStarts(start, end, SIGNATURE_LENGTH)) {
      if (SIGNATURE_ENDINGS.includes(bytes.readUInt8(at + SIGNATURE_LENGTH - 1)))
        report(kind, at, at + SIGNATURE_LENGTH);
    }
  });
}

/** Where a value without a checksum may start in a run: anywhere in a short run, at either end of a long one. */
function likelyStarts(start: number, end: number, length: number): number[] {
  const spare = end - start - length;
  if (spare > GLUED_LENGTH) return [start, start + spare];
  return Array.from({ length: Math.max(0, spare + 1) }, (_, offset) => start + offset);
}

/** Tests the far end of each possible run first, and so steps over most bytes. */
function eachRun(bytes: Buffer, member: Uint8Array, shortest: number, visit: (a: number, b: number) => void): void {
  for (let start = 0; start + shortest <= bytes.length; ) {
    let back = start + shortest - 1;
    while (back >= start && member[bytes[back] as number]) back--;
    if (back >= start) {
      start = back + 1;
      continue;
    }
    let end = start + shortest;
    while (end < bytes.length && member[bytes[end] as number]) end++;
    visit(start, end);
    start = end + 1;
  }
}

function alphabet(pattern: RegExp): Uint8Array {
  return Uint8Array.from({ length: 256 }, (_, byte) => Number(pattern.test(String.fromCharCode(byte))));
}
