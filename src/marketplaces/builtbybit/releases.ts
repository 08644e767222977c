import * as z from "zod";
import { MINUTE } from "../../base/clock.ts";
import { digest } from "../../base/digest.ts";
import type { Client } from "../client.ts";
import type { Version } from "../events.ts";
import { id, lenient, longText, text } from "../fields.ts";
import { ownId } from "../products.ts";
import { hasNoRepeats } from "../release-lists.ts";
import { expected, PAGE, type Read } from "./api.ts";
import { time } from "./licenses.ts";

/** How far apart a version and its update may be dated, where the version does not name it. */
const TOGETHER = 10 * MINUTE;

/** A version without an ID spoils the whole list: leaving it out would read as "withdrawn". */
const versionsSchema = z
  .array(z.object({ version_id: id, name: text, release_date: lenient(time), update_id: lenient(id) }))
  .refine((versions) => hasNoRepeats(versions.map(({ version_id }) => ({ id: version_id }))));
const updatesSchema = z.array(z.object({ update_id: id, title: text, message: longText, update_date: lenient(time) }));

type File = z.infer<typeof versionsSchema>[number];
type Update = z.infer<typeof updatesSchema>[number];

const apart = (file: File, update: Update): number =>
  Math.abs((file.release_date ?? Number.NaN) - (update.update_date ?? Number.NaN));

/** A version is the file, and an update is the post about it, which it may lack. No post serves two versions. */
function updateOf(file: File, files: File[], updates: Update[]): Update | undefined {
  const names = (one: File, update: Update): boolean => one.update_id === update.update_id;
  const isNearest = (update: Update): boolean =>
    apart(file, update) <= TOGETHER &&
    !files.some((other) => names(other, update) || apart(other, update) < apart(file, update));
  return updates.find((update) => names(file, update)) ?? updates.find(isNearest);
}

/** Only the newest page is read, which is far more than is ever announced. While nothing changes, that is one request. */
export function builtByBitReleases(read: Read): Pick<Client, "listReleases"> {
  const listReleases: NonNullable<Client["listReleases"]> = async (product, hints = {}) => {
    const path = `resources/${encodeURIComponent(ownId(product))}`;
    const listed = expected(await read(`${path}/versions`, versionsSchema), "that product");
    if (listed.status !== "yes") return listed;
    const files = listed.data.toSorted((a, b) => Number(b.version_id) - Number(a.version_id));
    const memo = digest(JSON.stringify(files));
    if (memo === hints.memo && !hints.thorough) return { status: "yes", memo };
    // A release is announced only once, so it waits for its notes.
    const posts = await read(`${path}/updates`, updatesSchema);
    if (posts.status !== "yes" && posts.status !== "no") return posts;
    const releases = files.map((file) => {
      const update = updateOf(file, files, posts.status === "yes" ? posts.data : []);
      const version: Version & { id: string } = {
        id: file.version_id,
        label: file.name,
        title: update?.title,
        changelog: update?.message,
        publishedAt: file.release_date || undefined,
      };
      return { version, ready: true };
    });
    return { status: "yes", memo, lists: [{ releases, complete: files.length < PAGE }] };
  };

  return { listReleases };
}
