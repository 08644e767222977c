import { type ByteOrder, decodeUtf16, encodeUtf16 } from "../archive/utf16.ts";
import { PLACEHOLDER } from "../catalogue.ts";

/** Turns bytes into text and back without loss, `unit` bytes to a character. */
export interface Encoding {
  unit: number;
  decode(bytes: Buffer): string;
  encode(text: string): Buffer;
  /** A replacement, as text for `encode`. */
  textOf(value: string): string;
}

/** A short stretch of a file. Its own part of `text` runs from `from` up to `to`, and the rest is margin. */
export interface Window {
  bytes: Buffer;
  text: string;
  from: number;
  to: number;
  placeholders: RegExpExecArray[];
}

const STEP = 32 * 1024;
/** Longer than any placeholder. */
const MARGIN = 256;

/** Latin-1 maps bytes to characters one to one, so everything around a placeholder stays exactly as it was. */
export function bytewise(encodeValue: (value: string) => Buffer): Encoding {
  return {
    unit: 1,
    decode: (bytes) => bytes.toString("latin1"),
    encode: (text) => Buffer.from(text, "latin1"),
    textOf: (value) => encodeValue(value).toString("latin1"),
  };
}

export function utf16(order: ByteOrder): Encoding {
  return {
    unit: 2,
    decode: (bytes) => decodeUtf16(bytes, order),
    encode: (text) => encodeUtf16(text, order),
    textOf: (value) => value,
  };
}

/** Cuts a file into windows, never through a placeholder, so that no string is as long as the file. */
export function* windowsOf(bytes: Buffer, { unit, decode }: Encoding): Generator<Window> {
  const length = Math.floor(bytes.length / unit);
  const pattern = new RegExp(PLACEHOLDER);
  for (let at = 0; at < length; ) {
    const from = Math.min(at, MARGIN);
    const around = bytes.subarray((at - from) * unit, (at + STEP + MARGIN) * unit);
    const text = around.includes("%") ? decode(around) : "";
    const placeholders: RegExpExecArray[] = [];
    let to = from + Math.min(STEP, length - at);
    pattern.lastIndex = from;
    for (let match = pattern.exec(text); match && match.index < to; match = pattern.exec(text)) {
      placeholders.push(match);
      to = Math.max(to, pattern.lastIndex);
    }
    yield { bytes: around.subarray(from * unit, to * unit), text, from, to, placeholders };
    at += to - from;
  }
}
