import { isClassFile } from "../archive/class-file.ts";
import type { Usage } from "../archive/limits.ts";
import { pace } from "../archive/limits.ts";
import { inside, isOtherArchive, openZip, type Place } from "../archive/open.ts";
import { expectedSize, type Fault, unpack } from "../archive/unpack.ts";
import { hasSignature, LOCAL_HEADER, type ZipEntry } from "../archive/zip-format.ts";
import { classPassages, type Passage, plainPassages } from "./passages.ts";

/** `damaged-archive`: its directory is missing or wrong, as in a truncated download. */
export type UnreadableReason = Fault | "damaged-archive" | "unsupported-format";

export interface Visitor {
  usage: Usage;
  read(passage: Passage, path: readonly string[]): void;
  unreadable(reason: UnreadableReason, path: readonly string[]): void;
  entryDone(): void;
}

interface Walk extends Visitor {
  postponed: { entry: ZipEntry; archive: Place }[];
}

const SUSPICIOUS_RATIO = 50;

/** Hands over all the text in a file and in every archive inside it. */
export async function walkAll(name: string, bytes: Buffer, visitor: Visitor): Promise<void> {
  const walk: Walk = { ...visitor, postponed: [] };
  await walkFile(bytes, { path: [name], depth: 0, openBytes: 0 }, walk);
  for (const { entry, archive } of walk.postponed) await walkEntry(entry, archive, walk);
}

async function walkFile(bytes: Buffer, place: Place, walk: Walk): Promise<void> {
  if (isClassFile(bytes)) {
    const { passages, sound } = classPassages(bytes);
    if (!sound) walk.unreadable("damaged", place.path);
    return readAll(passages, place.path, walk);
  }
  const zip = await openZip(bytes, place, walk.usage);
  if (isOtherArchive(bytes)) walk.unreadable("unsupported-format", place.path);
  else if (zip?.kind !== "listed" && hasSignature(bytes, 0, LOCAL_HEADER))
    walk.unreadable("damaged-archive", place.path);
  if (!zip) return readAll(plainPassages(bytes), place.path, walk);

  for (const entry of zip.entries) {
    // What packs unusually well goes last, so that a nested bomb's directories add up to a refusal before it is read.
    if (entry.data && expectedSize(entry) > entry.data.length * SUSPICIOUS_RATIO) {
      walk.postponed.push({ entry: { ...entry, data: Buffer.from(entry.data) }, archive: place });
    } else await walkEntry(entry, place, walk);
  }
  if (zip.kind === "salvaged") {
    for (const gap of zip.gaps) await readAll(plainPassages(gap), place.path, walk);
    return;
  }
  await readAll(plainPassages(zip.comment), [...place.path, "(comment)"], walk);
  await walkFile(zip.leading, inside(place, "(before the archive)"), walk);
  await walkFile(zip.trailing, inside(place, "(after the archive)"), walk);
}

async function walkEntry(entry: ZipEntry, archive: Place, walk: Walk): Promise<void> {
  const { bytes, newBytes, fault } = await unpack(entry, archive.openBytes, walk.usage);
  const place = inside(archive, entry.name, newBytes);
  if (fault) walk.unreadable(fault, place.path);
  await walkFile(bytes, place, walk);
  const label = Buffer.from(`${entry.name}\n${entry.comment}`);
  walk.read({ bytes: label, from: 0, to: label.length }, [...place.path, "(name or comment)"]);
  walk.entryDone();
  await pace();
}

async function readAll(passages: Iterable<Passage>, path: readonly string[], walk: Walk): Promise<void> {
  for (const passage of passages) {
    walk.read(passage, path);
    await pace();
  }
}
