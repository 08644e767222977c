import { randomUUID } from "node:crypto";
import { buildsOfGame } from "../shops/games.ts";
import type { ShopTransaction } from "../shops/transaction.ts";
import { findRows, upsert } from "../storage/rows.ts";
import type { KnownReleasesTable } from "../storage/tables.ts";
import { findRelease, isRepeat, type KnownRelease, type Sighting } from "./sightings.ts";

/** A repeat of anything older goes to staff only, as a release that came after its successor. */
const COMPARED = 100;

/** The game's recent releases on one branch, newest first. */
export async function knownReleases(tx: ShopTransaction, product: string, branch: string): Promise<KnownRelease[]> {
  const match = { shop_id: tx.shop.id, product: buildsOfGame(tx.shop, product), branch };
  const rows = await findRows(tx.db, "known_releases", match, { newestBy: "released_at", limit: COMPARED });
  return rows.map(toKnownRelease);
}

/** A row that was carried over from an earlier ledger has a bare version as its sighting. */
export function toKnownRelease(row: KnownReleasesTable): KnownRelease {
  const stored: Partial<Sighting>[] = JSON.parse(row.sightings);
  const sightings = stored.map(({ product = row.product, polled = false, build, id, label, system, url }) => ({
    product,
    polled,
    build,
    id,
    label,
    system,
    url,
  }));
  return { ...row, sightings };
}

/** Adds the sighting to its release in `known`, which is a new and `silent` one if need be. It is not saved yet. */
export function sight(
  tx: ShopTransaction,
  known: KnownRelease[],
  branch: string,
  seen: Sighting,
  at: number,
): KnownRelease {
  const found = findRelease(known, seen, at);
  if (found) {
    if (!found.sightings.some((each) => isRepeat(each, seen))) found.sightings.push(seen);
    return found;
  }
  const place = { shop_id: tx.shop.id, product: seen.product, ref: randomUUID(), branch };
  const times = { released_at: at, seen_at: tx.now, due_at: null };
  const release: KnownRelease = { ...place, ...times, state: "silent", event_id: null, sightings: [seen] };
  known.unshift(release);
  return release;
}

export async function saveRelease(
  { db }: ShopTransaction,
  release: KnownRelease,
  change: Partial<KnownRelease> = {},
): Promise<void> {
  const { shop_id, product, ref, sightings, ...rest } = Object.assign(release, change);
  await upsert(db, "known_releases", { shop_id, product, ref }, { ...rest, sightings: JSON.stringify(sightings) });
}
