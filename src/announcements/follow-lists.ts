import { MINUTE } from "../base/clock.ts";
import type { Version } from "../marketplaces/events.ts";
import type { ListedRelease, ReleaseList } from "../marketplaces/release-lists.ts";
import type { ShopTransaction } from "../shops/transaction.ts";
import { deleteRows, findRows } from "../storage/rows.ts";
import { knownReleases, saveRelease, sight } from "./known-releases.ts";
import { keepAsNewest, storedBranch } from "./releases.ts";
import { findRelease, type KnownRelease, sightingOf, systemsOf } from "./sightings.ts";

/** A list may come from a cache, and so lack a release whose webhook has only just arrived. */
export const LISTS_LAG = 10 * MINUTE;

type Entry = ListedRelease & { list: ReleaseList };

interface Findings {
  lists: ReleaseList[];
  /** False if one of the product's lists could not be read. */
  whole: boolean;
  /** Those that are new to the poll, and will not become events. */
  unannounced: Set<ListedRelease>;
}

/**
 * Brings what is known of a product's releases, and so `/latest`, in line with the marketplace's lists. Nothing is
 * announced. Returns those of `unannounced` that had not been heard of in any other way.
 */
export async function followLists(
  tx: ShopTransaction,
  product: string,
  { lists, whole, unannounced }: Findings,
): Promise<ListedRelease[]> {
  const stored = await findRows(tx.db, "releases", { shop_id: tx.shop.id, product });
  const listed = lists.flatMap((list) => list.releases.map((release) => ({ release, list })));
  const branches = new Set([
    ...stored.map((row) => row.branch),
    ...listed.map((each) => storedBranch(each.release.version)),
  ]);
  // Absence means nothing in an empty list, or beyond the end of a partial one.
  const trusted = whole && lists.every(({ releases }) => releases.length > 0);
  const reach = Math.max(
    ...lists.map((list) => (list.complete ? 0 : (list.releases.at(-1)?.version.publishedAt ?? tx.now))),
  );
  const unheard: ListedRelease[] = [];

  for (const branch of branches) {
    const known = await knownReleases(tx, product, branch);
    const present = new Set<KnownRelease>();
    let newest: { entry: Entry; release?: KnownRelease } | undefined;
    for (const { release: each, list } of listed.toReversed()) {
      if (storedBranch(each.version) !== branch) continue;
      const [entry, at] = [{ ...each, list }, each.version.publishedAt ?? tx.now];
      const seen = sightingOf(product, true, each.version, list.channel);
      let release = findRelease(known, seen, at);
      if (unannounced.has(each) || !each.ready) {
        if (!release && each.ready) unheard.push(each);
        const state = release?.state ?? "silent";
        release = sight(tx, known, branch, seen, at);
        const waits = state === "silent" || state === "unready" || state === "withdrawn";
        await saveRelease(
          tx,
          release,
          waits ? (each.ready ? { state: "silent", due_at: null } : { state: "unready" }) : {},
        );
      }
      if (release) present.add(release);
      const isNewer = !newest || newest.entry.list === list || at >= (newest.entry.version.publishedAt ?? 0);
      if (each.ready && isNewer) newest = { entry, release };
    }

    const isMissing = (release: KnownRelease): boolean => release.product === product && !present.has(release);
    const isGone = (release: KnownRelease): boolean =>
      trusted &&
      isMissing(release) &&
      release.released_at >= reach &&
      (release.sightings.some(({ polled }) => polled) || release.seen_at < tx.now - LISTS_LAG);
    for (const release of known.filter((each) => each.state !== "announced" && each.state !== "withdrawn"))
      if (isGone(release)) await saveRelease(tx, release, { state: "withdrawn", due_at: null });

    const row = stored.find((each) => each.branch === branch);
    const shown: Version | undefined = row && JSON.parse(row.version);
    const isShown = ({ sightings }: KnownRelease): boolean =>
      sightings.some(({ id, label }) => id === shown?.id && label === shown?.label);
    const current = shown && (known.find(isShown) ?? known.find((each) => each.released_at === row?.released_at));
    const overtaken = newest && row && (newest.entry.version.publishedAt ?? 0) > row.released_at;
    if (current && !present.has(current) && !isGone(current) && !overtaken) continue;
    if (newest) {
      // A webhook brings more than a list does, such as known issues, but the list has the notes as they are now.
      const kept = current && current === newest.release ? shown : undefined;
      const { version } = newest.entry;
      const builds = listed.filter(
        ({ release }) => release.version.label === version.label && storedBranch(release.version) === branch,
      );
      const sightings = builds.map(({ release, list }) => sightingOf(product, true, release.version, list.channel));
      const systems = systemsOf({ sightings: [...(newest.release?.sightings ?? []), ...sightings] });
      const merged = { ...version, bytes: kept?.bytes, knownIssues: kept?.knownIssues, url: kept?.url ?? version.url };
      await keepAsNewest(
        tx,
        product,
        { ...merged, systems },
        version.publishedAt ?? newest.release?.released_at ?? tx.now,
      );
    } else if (trusted && row && row.released_at >= reach) {
      await deleteRows(tx.db, "releases", { shop_id: tx.shop.id, product, branch });
    }
  }
  return unheard;
}
