import type { Problem } from "../../base/problem.ts";
import { isClassFile } from "../archive/class-file.ts";
import { closedFormatOf } from "../archive/formats.ts";
import { isGzip } from "../archive/gzip.ts";
import { describeLocation, enforce, LimitError, pace, spend, type Usage } from "../archive/limits.ts";
import { inside, openZip, type Place } from "../archive/open.ts";
import { isTar } from "../archive/tar.ts";
import { type Fault, unpack } from "../archive/unpack.ts";
import { withContent, zipPieces } from "../archive/write.ts";
import { hasSignature, type ListedEntry, type ListedZip, LOCAL_HEADER } from "../archive/zip-format.ts";
import { PLACEHOLDER } from "../catalogue.ts";
import { mayHoldPlaceholder } from "./gzipped.ts";
import { type FileNotes, joined, type Replacements, replaceInFile, type Stamped, UnstampableError } from "./replace.ts";

export type StampResult =
  /** `files` lists only those with something to say. */
  { outcome: "stamped"; bytes: Buffer; files: FileNotes[] } | { outcome: "refused"; problem: Problem };

interface Stamping {
  replacements: Replacements;
  usage: Usage;
  files: FileNotes[];
}

const JAR_SIGNATURE = /^META-INF\/[^/]+\.SF$/i;
const FAULTS: Record<Fault, string> = {
  damaged: "is damaged",
  encrypted: "is encrypted",
  "unsupported-compression": "is packed by a method other than deflate",
};

/** Replaces placeholders through nested archives. Whatever holds none is copied byte for byte. */
export async function stampFile(name: string, bytes: Buffer, replacements: Replacements): Promise<StampResult> {
  const stamping: Stamping = { replacements, usage: { entries: 0, unpackedBytes: 0 }, files: [] };
  try {
    enforce("fileBytes", bytes.length);
    const stamped = await stampAny(bytes, { path: [name], depth: 0, openBytes: 0 }, stamping);
    return { outcome: "stamped", bytes: stamped ? joined(stamped) : bytes, files: stamping.files };
  } catch (error) {
    if (error instanceof LimitError || error instanceof UnstampableError) {
      return { outcome: "refused", problem: error.problem };
    }
    throw error;
  }
}

/** Undefined when nothing changed. */
async function stampAny(bytes: Buffer, place: Place, stamping: Stamping): Promise<Stamped | undefined> {
  if (isClassFile(bytes)) return stampPlain(bytes, place, stamping);
  // Schematics, structures and worlds are gzip files, and need no word unless something in them was meant to change.
  if (isGzip(bytes) && !(await mayHoldPlaceholder(bytes, stamping.usage))) return undefined;
  const format = isTar(bytes) ? "tar" : isGzip(bytes) ? "gzip" : closedFormatOf(bytes);
  if (format) return leave(`is in the ${format} format, and only zips and jars are stamped`, place, stamping);
  const zip = await openZip(bytes, place, stamping.usage);
  if (zip?.kind === "listed") return stampZip(zip, place, stamping);
  if (zip || hasSignature(bytes, 0, LOCAL_HEADER)) return leave("is a damaged archive", place, stamping);
  return stampPlain(bytes, place, stamping);
}

function leave(reason: string, place: Place, stamping: Stamping): undefined {
  if (place.depth === 0) throw new UnstampableError(`The file ${reason}.`, "Build it again as a zip or jar.");
  warn(stamping, place, `This file ${reason}. It was copied unchanged.`);
}

function stampPlain(bytes: Buffer, place: Place, stamping: Stamping): Stamped | undefined {
  const file = blankNotes(place);
  const stamped = replaceInFile(bytes, stamping.replacements, file);
  if (file.replaced.size + file.left.size + file.warnings.size > 0) stamping.files.push(file);
  spend(stamping.usage, "unpackedBytes", Math.max(0, (stamped?.size ?? 0) - bytes.length));
  return stamped;
}

async function stampZip(zip: ListedZip, place: Place, stamping: Stamping): Promise<Stamped | undefined> {
  const entries: ListedEntry[] = [];
  for (const entry of zip.entries) entries.push(await stampEntry(entry, place, stamping));
  const labels = [zip.comment.toString(), ...entries.flatMap(({ name, comment }) => [name, comment])];
  if (labels.some((label) => label.search(PLACEHOLDER) >= 0)) {
    warn(stamping, place, "Placeholders in entry names and zip comments were left. Move them into a file.");
  }
  const leading = await stampAny(zip.leading, inside(place, "(before the archive)"), stamping);
  if (!leading && entries.every((entry, n) => entry === zip.entries[n])) return undefined;
  if (entries.some(({ name }) => JAR_SIGNATURE.test(name))) {
    warn(stamping, place, "This jar is signed, and Java refuses the changed files in it. Upload it unsigned.");
  }
  if (zip.trailing.length > 0) {
    warn(
      stamping,
      place,
      "This zip is part of a larger file, such as an installer, which may break. Stamp the zip alone.",
    );
  }
  const pieces = zipPieces({ ...zip, entries, leading: leading ? joined(leading) : zip.leading });
  return { size: pieces.reduce((sum, { length }) => sum + length, 0), pieces };
}

async function stampEntry(entry: ListedEntry, archive: Place, stamping: Stamping): Promise<ListedEntry> {
  await pace();
  const { bytes, newBytes, fault } = await unpack(entry, archive.openBytes, stamping.usage);
  const place = inside(archive, entry.name, newBytes);
  if (!entry.data) {
    throw new UnstampableError(`${describeLocation(place.path)} has a damaged header.`, "Build the archive again.");
  }
  if (fault) {
    warn(stamping, place, `This entry ${FAULTS[fault]}, so it was copied unchanged.`);
    return entry;
  }
  const stamped = await stampAny(bytes, place, stamping);
  return stamped ? withContent(entry, stamped.pieces) : entry;
}

function warn(stamping: Stamping, place: Place, warning: string): void {
  stamping.files.push({ ...blankNotes(place), warnings: new Set([warning]) });
}

function blankNotes(place: Place): FileNotes {
  return { location: describeLocation(place.path), replaced: new Map(), left: new Set(), warnings: new Set() };
}
