import { isClassFile } from "../archive/class-file.ts";
import { readDirectoryOnDisk } from "../archive/directory.ts";
import { closedFormatOf, isSplitZip } from "../archive/formats.ts";
import { isGzip, measureGzip, unpackGzip } from "../archive/gzip.ts";
import { pace, type Usage } from "../archive/limits.ts";
import { OnDisk } from "../archive/on-disk.ts";
import { admit, inside, openZip, type Place } from "../archive/open.ts";
import { isTar, openTar } from "../archive/tar.ts";
import { expectedSize, type Fault, unpack } from "../archive/unpack.ts";
import {
  type Bytes,
  hasSignature,
  type ListedZip,
  LOCAL_HEADER,
  type SalvagedZip,
  type ZipEntry,
} from "../archive/zip-format.ts";
import { classPassages, type Passage, plainPassages } from "./passages.ts";

/** `damaged-archive`: it is cut short or its directory is wrong, as in a truncated download. */
export type UnreadableReason = Fault | "damaged-archive" | "split-archive" | "unsupported-format";

export interface Visitor {
  usage: Usage;
  read(passage: Passage, path: readonly string[]): void;
  /** `format` names an unsupported one. */
  unreadable(reason: UnreadableReason, path: readonly string[], format?: string): void;
  /** After a file with content of its own, unlike an archive. */
  fileDone(path: readonly string[]): void;
  entryDone(): void;
}

interface Walk extends Visitor {
  /** What packs unusually well goes last, so that the parts of a nested bomb add up to a refusal before it is read. */
  postponed: (() => Promise<void>)[];
}

const SUSPICIOUS_RATIO = 50;
/** Enough to tell one format from another. */
const HEAD_BYTES = 1024;
const LABEL = "(name or comment)";
const AFTER = "(after the archive)";

/** Hands over all the text in a file and in every archive inside it. Archives are known by content, never by name. */
export async function walkAll(name: string, file: Buffer | OnDisk, visitor: Visitor): Promise<void> {
  const walk: Walk = { ...visitor, postponed: [] };
  const place = { path: [name], depth: 0, openBytes: 0 };
  await (file instanceof OnDisk ? walkOnDisk(file, place, walk) : walkFile(file, place, walk));
  for (const resume of walk.postponed) await resume();
}

/** A sound zip, which nearly every leak is, is read an entry at a time. Anything else is read whole. */
async function walkOnDisk(file: OnDisk, place: Place, walk: Walk): Promise<void> {
  const head = file.subarray(0, HEAD_BYTES);
  const zip = hasSignature(head, 0, LOCAL_HEADER) && !isTar(head) && (await readDirectoryOnDisk(file));
  if (!zip) return walkFile(file.subarray(), place, walk);
  admit(zip.entries, file.length, place, walk.usage);
  await walkZip(zip, place, walk);
}

async function walkFile(bytes: Buffer, place: Place, walk: Walk): Promise<void> {
  if (bytes.length === 0) return;
  if (isClassFile(bytes)) {
    const { passages, sound } = classPassages(bytes);
    if (!sound) walk.unreadable("damaged", place.path);
    await readAll(passages, place.path, walk);
    return walk.fileDone(place.path);
  }
  if (isTar(bytes)) return walkTar(bytes, place, walk);
  if (isGzip(bytes)) return walkGzip(bytes, place, walk);
  // Even a format that we cannot open may hold a jar as it is.
  const zip = await openZip(bytes, place, walk.usage);
  const format = closedFormatOf(bytes);
  if (format) walk.unreadable("unsupported-format", place.path, format);
  else if (zip?.kind !== "listed") {
    if (isSplitZip(bytes)) walk.unreadable("split-archive", place.path);
    else if (hasSignature(bytes, 0, LOCAL_HEADER)) walk.unreadable("damaged-archive", place.path);
  }
  if (format && zip?.kind === "listed")
    return walkZip({ kind: "salvaged", entries: zip.entries, gaps: [zip.leading, zip.trailing] }, place, walk);
  if (zip) return walkZip(zip, place, walk);
  await readAll(plainPassages(bytes), place.path, walk);
  walk.fileDone(place.path);
}

async function walkZip(zip: ListedZip<Bytes> | SalvagedZip, place: Place, walk: Walk): Promise<void> {
  for (const entry of zip.entries) {
    if (entry.data && expectedSize(entry) > entry.data.length * SUSPICIOUS_RATIO) {
      postpone(walk, walkEntry, { ...entry, data: Buffer.from(entry.data.subarray()) }, place);
    } else await walkEntry(entry, place, walk);
  }
  if (zip.kind === "salvaged") {
    for (const gap of zip.gaps) await readAll(plainPassages(gap), place.path, walk);
    return;
  }
  await readAll(plainPassages(zip.comment), [...place.path, "(comment)"], walk);
  await walkFile(zip.leading, inside(place, "(before the archive)"), walk);
  await walkFile(zip.trailing, inside(place, AFTER), walk);
}

async function walkEntry(entry: ZipEntry<Bytes>, archive: Place, walk: Walk): Promise<void> {
  const { bytes, newBytes, fault } = await unpack(entry, archive.openBytes, walk.usage);
  const place = inside(archive, entry.name, newBytes);
  if (fault) walk.unreadable(fault, place.path);
  await walkFile(bytes, place, walk);
  const label = Buffer.from(`${entry.name}\n${entry.comment}`);
  walk.read({ bytes: label, from: 0, to: label.length }, [...place.path, LABEL]);
  walk.entryDone();
  await pace();
}

async function walkTar(bytes: Buffer, archive: Place, walk: Walk): Promise<void> {
  const { entries, sound, trailing } = await openTar(bytes, archive, walk.usage);
  if (!sound) walk.unreadable("damaged-archive", archive.path);
  for (const { name, headers, content } of entries) {
    const place = inside(archive, name);
    await walkFile(content, place, walk);
    await readAll(plainPassages(headers), [...place.path, LABEL], walk);
    walk.entryDone();
  }
  await walkFile(trailing, inside(archive, AFTER), walk);
}

async function walkGzip(bytes: Buffer, place: Place, walk: Walk): Promise<void> {
  const { size, sound, headers, trailing } = await measureGzip(bytes, place, walk.usage);
  if (!sound) walk.unreadable("damaged-archive", place.path);
  if (size > bytes.length * SUSPICIOUS_RATIO) postpone(walk, walkGzipped, { bytes: Buffer.from(bytes), size }, place);
  else await walkGzipped({ bytes, size }, place, walk);
  for (const header of headers) {
    await readAll(plainPassages(header), [...place.path, LABEL], walk);
    walk.entryDone();
  }
  await walkFile(trailing, inside(place, AFTER), walk);
}

async function walkGzipped({ bytes, size }: { bytes: Buffer; size: number }, place: Place, walk: Walk): Promise<void> {
  const content = await unpackGzip(bytes, size);
  // People see a .tar.gz as one archive, so it is one level.
  const depth = place.depth + (isTar(content) ? 0 : 1);
  await walkFile(content, { path: place.path, depth, openBytes: place.openBytes + size }, walk);
}

/** `part` must be a copy, and the closure is made here, so that waiting keeps no unpacked archive in memory. */
function postpone<Part>(
  walk: Walk,
  visit: (part: Part, place: Place, walk: Walk) => Promise<void>,
  part: Part,
  place: Place,
): void {
  walk.postponed.push(() => visit(part, place, walk));
}

async function readAll(passages: Iterable<Passage>, path: readonly string[], walk: Walk): Promise<void> {
  for (const passage of passages) {
    walk.read(passage, path);
    await pace();
  }
}
