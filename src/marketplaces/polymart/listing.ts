import * as z from "zod";
import type { Version } from "../events.ts";
import { id, lenient, longText, text, webUrl } from "../fields.ts";
import type { Product } from "../products.ts";
import { fullId } from "../products.ts";
import { readTime } from "../times.ts";
import { updateUrl } from "./urls.ts";

/** A product as both the webhooks and the API describe it. */
export const listingSchema = z.object({ id, title: text, subtitle: text, url: webUrl, thumbnailURL: webUrl });
type Listing = z.infer<typeof listingSchema>;

export const uploadSchema = z.object({
  id: lenient(id),
  version: text,
  time: text,
  size: text,
  fileType: text,
  branch: text,
  title: text,
  description: longText,
});

export function toProduct({ id, title, subtitle, url, thumbnailURL }: Partial<Listing> & { id: string }): Product {
  return { id: fullId("polymart", id), title: title ?? `Product ${id}`, subtitle, url, imageUrl: thumbnailURL };
}

export function toVersion(
  listing: Pick<Listing, "id" | "url">,
  upload: z.infer<typeof uploadSchema>,
  now: number,
): Version {
  const bytes = Number(upload.size);
  return {
    id: upload.id,
    label: upload.version,
    branch: upload.branch?.toLowerCase(),
    bytes: Number.isSafeInteger(bytes) && bytes >= 0 ? bytes : undefined,
    fileType: upload.fileType,
    title: upload.title,
    changelog: upload.description,
    publishedAt: readTime(upload.time, now),
    url: updateUrl(listing, upload.id),
  };
}

export function branchOf({ snapshot, beta }: { snapshot?: boolean; beta?: boolean }): string {
  if (snapshot) return "snapshot";
  return beta ? "beta" : "release";
}
