import * as z from "zod";
import type { Clock } from "../../base/clock.ts";
import { type Client, unclear } from "../client.ts";
import { flag, id, lenient } from "../fields.ts";
import { ownId } from "../products.ts";
import { hasNoRepeats } from "../release-lists.ts";
import type { ClientOptions } from "../request.ts";
import { createActions } from "./actions.ts";
import { branchOf, toVersion, uploadSchema } from "./listing.ts";

/** The most that Polymart gives at once. It is far more than is ever announced, so later pages are not read. */
const PAGE = 50;

/** An update without an ID spoils the whole list: leaving it out would read as "withdrawn". */
const updatesReply = z.object({
  more: flag,
  resource: lenient(z.object({ id: lenient(id) })),
  updates: z.array(uploadSchema.extend({ id, downloadReady: flag, snapshot: flag, beta: flag })).refine(hasNoRepeats),
});

/** It needs no API key, and costs one request. */
export function polymartReleases(options: ClientOptions, clock: Clock = Date.now): Pick<Client, "listReleases"> {
  const { read } = createActions(options, clock);
  return {
    async listReleases(product, { url } = {}) {
      const listing = { id: ownId(product), url };
      const schema = updatesReply.refine(({ resource }) => (resource?.id ?? listing.id) === listing.id);
      const answer = await read("getResourceUpdates", { resource_id: listing.id, limit: String(PAGE) }, schema);
      if (answer.status !== "ok") return unclear(answer);
      const releases = answer.reply.updates
        .map((update) => ({
          version: { ...toVersion(listing, { ...update, branch: branchOf(update) }, clock()), id: update.id },
          ready: update.downloadReady !== false,
        }))
        // The order is documented only by example. Updates without a time keep their place.
        .sort((a, b) => Number(b.version.publishedAt) - Number(a.version.publishedAt) || 0);
      return { status: "yes", lists: [{ releases, complete: answer.reply.more === false }] };
    },
  };
}
