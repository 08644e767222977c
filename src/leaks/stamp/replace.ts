import type { Problem } from "../../base/problem.ts";
import { encodeModifiedUtf8, isClassFile, rewriteStrings } from "../archive/class-file.ts";
import { enforce } from "../archive/limits.ts";
import { utf16Order } from "../archive/utf16.ts";
import { placeholderOf } from "../catalogue.ts";
import { findMisspellings } from "./spelling.ts";
import type { Values } from "./values.ts";
import { bytewise, type Encoding, utf16, type Window, windowsOf } from "./windows.ts";

export interface Replacements {
  values: Values;
  /** Every placeholder that exists, with a value or (for a free product) without. */
  names: readonly string[];
}

/** What happened in one file. */
export interface FileNotes {
  location: string;
  replaced: Map<string, number>;
  /** Known placeholders that have no value. */
  left: Set<string>;
  warnings: Set<string>;
}

/** Stops a stamp that could only produce a broken file. */
export class UnstampableError extends Error {
  readonly problem: Problem;

  constructor(cause: string, fix: string) {
    super(cause);
    this.problem = { code: "unstampable", cause, fix };
  }
}

const MOST_WARNINGS = 20;
const UTF8 = bytewise((value) => Buffer.from(value));
const CLASS_STRING = bytewise(encodeForClass);

/** Changed content. Its pieces may be made only as they are read, so that a large file is never in memory twice. */
export interface Stamped {
  size: number;
  pieces: Iterable<Buffer>;
}

export function joined({ size, pieces }: Stamped): Buffer {
  const bytes = Buffer.alloc(size);
  let filled = 0;
  for (const piece of pieces) filled += piece.copy(bytes, filled);
  return bytes;
}

/** Undefined when nothing changed. */
export function replaceInFile(bytes: Buffer, replacements: Replacements, notes: FileNotes): Stamped | undefined {
  if (!bytes.includes("%")) return undefined;
  if (isClassFile(bytes)) return replaceInClass(bytes, replacements, notes);
  const order = utf16Order(bytes);
  const wide = order && replaceInText(bytes, utf16(order), replacements, notes);
  if (wide) return wide;
  const stamped = replaceInText(bytes, UTF8, replacements, notes);
  if (stamped && stamped.size !== bytes.length && bytes.includes(0)) {
    notes.warnings.add("This binary file changed its length. Check that it still works.");
  }
  return stamped;
}

function replaceInClass(bytes: Buffer, replacements: Replacements, notes: FileNotes): Stamped | undefined {
  const result = rewriteStrings(bytes, (text) => {
    const stamped = text.includes("%") && replaceInText(text, CLASS_STRING, replacements, notes);
    return stamped ? joined(stamped) : text;
  });
  if (result.outcome === "rewritten")
    return result.bytes === bytes ? undefined : { size: result.bytes.length, pieces: [result.bytes] };
  if (result.outcome === "string-too-long") {
    const cause = `A string in ${notes.location} would pass Java's limit of 65,535 bytes.`;
    throw new UnstampableError(cause, "Move the placeholder into a shorter string.");
  }
  notes.warnings.add("This class file is damaged, so it was copied unchanged.");
  return undefined;
}

function encodeForClass(value: string): Buffer {
  // In a compiled `a + "…"`, these two characters stand for the other operands.
  if (value.includes("\x01") || value.includes("\x02")) {
    throw new UnstampableError("A value holds U+0001 or U+0002, which can break a class file.", "Use another value.");
  }
  return encodeModifiedUtf8(value);
}

/** Goes through the text once to take notes and check its size, and again when the result is read. */
function replaceInText(
  bytes: Buffer,
  encoding: Encoding,
  { values, names }: Replacements,
  notes: FileNotes,
): Stamped | undefined {
  const encoded = new Map<string, string>();
  let size = bytes.length;
  for (const window of windowsOf(bytes, encoding)) {
    if (notes.warnings.size < MOST_WARNINGS) {
      for (const warning of findMisspellings(window, names)) {
        if (notes.warnings.add(warning).size >= MOST_WARNINGS) break;
      }
    }
    for (const { 0: written, 1: name = "" } of window.placeholders) {
      const value = values.get(name);
      if (value === undefined) {
        if (names.includes(name)) notes.left.add(placeholderOf(name));
        continue;
      }
      notes.replaced.set(written, (notes.replaced.get(written) ?? 0) + 1);
      const text = encoded.get(written) ?? encoding.textOf(value);
      encoded.set(written, text);
      size += (text.length - written.length) * encoding.unit;
    }
    enforce("openBytes", size);
  }
  if (encoded.size === 0) return undefined;
  function* pieces(): Generator<Buffer> {
    for (const window of windowsOf(bytes, encoding))
      yield window.placeholders.length > 0 ? encoding.encode(filledIn(window, encoded)) : window.bytes;
    yield bytes.subarray(bytes.length - (bytes.length % encoding.unit));
  }
  return { size, pieces: pieces() };
}

function filledIn({ text, from, to, placeholders }: Window, encoded: Map<string, string>): string {
  let [result, copied] = ["", from];
  for (const { 0: written, index } of placeholders) {
    result += text.slice(copied, index) + (encoded.get(written) ?? written);
    copied = index + written.length;
  }
  return result + text.slice(copied, to);
}
