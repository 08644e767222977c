import { readDirectory } from "./directory.ts";
import { enforce, LimitError, spend, type Usage } from "./limits.ts";
import { salvageEntries } from "./salvage.ts";
import { expectedSize } from "./unpack.ts";
import type { Bytes, ListedZip, SalvagedZip, ZipEntry } from "./zip-format.ts";

/** A file's place among nested archives. */
export interface Place {
  path: string[];
  /** How many archives are around it. */
  depth: number;
  /** Unpacked bytes that are in memory on its account. */
  openBytes: number;
}

/** Recognises a zip by its content, and admits it. */
export async function openZip(bytes: Buffer, place: Place, usage: Usage): Promise<ListedZip | SalvagedZip | undefined> {
  const zip = (await readDirectory(bytes)) ?? (await salvageEntries(bytes));
  if (zip) admit(zip.entries, bytes.length, place, usage);
  return zip;
}

/** Everything that a zip declares counts against the limits now, so an honest bomb is refused before any of it is unpacked. */
export function admit(entries: ZipEntry<Bytes>[], zipBytes: number, place: Place, usage: Usage): void {
  enforce("depth", place.depth + 1);
  spend(usage, "entries", entries.length);
  let packedBytes = 0;
  for (const entry of entries) {
    packedBytes += entry.data?.length ?? 0;
    spend(usage, "unpackedBytes", expectedSize(entry));
  }
  // One damaged length can cover the archive once more; only deliberate overlap goes further.
  if (packedBytes > 2 * zipBytes) throw new LimitError("overlap");
}

/** The place of an entry, or of another part, of the archive at `place`. */
export function inside(place: Place, name: string, unpackedBytes = 0): Place {
  return { path: [...place.path, name], depth: place.depth + 1, openBytes: place.openBytes + unpackedBytes };
}
