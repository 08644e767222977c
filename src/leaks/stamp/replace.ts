import type { Problem } from "../../base/problem.ts";
import { encodeModifiedUtf8, isClassFile, rewriteStrings } from "../archive/class-file.ts";
import { enforce } from "../archive/limits.ts";
import { decodeUtf16, encodeUtf16, utf16Order } from "../archive/utf16.ts";
import { PLACEHOLDER, placeholderOf } from "../catalogue.ts";
import { findMisspellings } from "./spelling.ts";
import type { Values } from "./values.ts";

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

/** Returns the same buffer when nothing changed. */
export function replaceInFile(bytes: Buffer, replacements: Replacements, notes: FileNotes): Buffer {
  if (!bytes.includes("%")) return bytes;
  if (isClassFile(bytes)) return replaceInClass(bytes, replacements, notes);
  const order = utf16Order(bytes);
  if (order) {
    const text = replaceInText(decodeUtf16(bytes, order), replacements, notes, (value) => value);
    if (notes.replaced.size > 0) return Buffer.concat([encodeUtf16(text, order), bytes.subarray(bytes.length & ~1)]);
  }
  const stamped = replaceInBytes(bytes, replacements, notes, (value) => Buffer.from(value));
  if (stamped.length !== bytes.length && bytes.includes(0)) {
    notes.warnings.add("This binary file changed its length. Check that it still works.");
  }
  return stamped;
}

function replaceInClass(bytes: Buffer, replacements: Replacements, notes: FileNotes): Buffer {
  const result = rewriteStrings(bytes, (text) =>
    text.includes("%") ? replaceInBytes(text, replacements, notes, encodeForClass) : text,
  );
  if (result.outcome === "rewritten") return result.bytes;
  if (result.outcome === "string-too-long") {
    const cause = `A string in ${notes.location} would pass Java's limit of 65,535 bytes.`;
    throw new UnstampableError(cause, "Move the placeholder into a shorter string.");
  }
  notes.warnings.add("This class file is damaged, so it was copied unchanged.");
  return bytes;
}

function encodeForClass(value: string): Buffer {
  // In a compiled `a + "…"`, these two characters stand for the other operands.
  if (value.includes("\x01") || value.includes("\x02")) {
    throw new UnstampableError("A value holds U+0001 or U+0002, which can break a class file.", "Use another value.");
  }
  return encodeModifiedUtf8(value);
}

/** Latin-1 maps bytes to characters one to one, so everything around a placeholder stays exactly as it was. */
function replaceInBytes(
  bytes: Buffer,
  replacements: Replacements,
  notes: FileNotes,
  encode: (value: string) => Buffer,
): Buffer {
  const before = bytes.toString("latin1");
  const after = replaceInText(before, replacements, notes, (value) => encode(value).toString("latin1"));
  return after === before ? bytes : Buffer.from(after, "latin1");
}

function replaceInText(
  text: string,
  { values, names }: Replacements,
  notes: FileNotes,
  encode: (value: string) => string,
): string {
  for (const warning of findMisspellings(text, names)) {
    if (notes.warnings.add(warning).size >= MOST_WARNINGS) break;
  }
  let length = text.length;
  return text.replace(PLACEHOLDER, (written, name: string) => {
    const value = values.get(name);
    if (value === undefined) {
      if (names.includes(name)) notes.left.add(placeholderOf(name));
      return written;
    }
    notes.replaced.set(written, (notes.replaced.get(written) ?? 0) + 1);
    const encoded = encode(value);
    length += encoded.length - written.length;
    enforce("openBytes", length);
    return encoded;
  });
}
