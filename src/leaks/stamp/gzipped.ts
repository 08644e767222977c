import { readGzip } from "../archive/gzip.ts";
import type { Usage } from "../archive/limits.ts";
import { isTar } from "../archive/tar.ts";
import { LOCAL_HEADER } from "../archive/zip-format.ts";
import { PLACEHOLDER } from "../catalogue.ts";

const OVERLAP = 100;

/** Whether a gzip file holds a placeholder, or an archive that could. */
export async function mayHoldPlaceholder(bytes: Buffer, usage: Usage): Promise<boolean> {
  let tail: string | undefined;
  let found = false;
  await readGzip(bytes, usage, (piece) => {
    if (tail === undefined) found = isTar(piece) || piece.subarray(0, 4).equals(LOCAL_HEADER);
    const text = (tail ?? "") + piece.toString("latin1");
    found ||= text.search(PLACEHOLDER) >= 0;
    tail = text.slice(-OVERLAP);
  });
  return found;
}
