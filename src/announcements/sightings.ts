import { DAY, HOUR } from "../base/clock.ts";
import type { Channel, System, Version } from "../marketplaces/events.ts";
import { marketplaceOf } from "../marketplaces/index.ts";
import type { KnownReleasesTable } from "../storage/tables.ts";

// One release is seen many times: by webhook and by poll, and once for each system that it is built for.

export interface Sighting {
  product: string;
  polled: boolean;
  build?: string;
  id?: string;
  label?: string;
  system?: string;
  url?: string;
}

export type KnownRelease = Omit<KnownReleasesTable, "sightings"> & { sightings: Sighting[] };

type Seen = Pick<KnownRelease, "sightings">;

/** A game's builds can come out days apart. A webhook and a list give much the same time for one upload. */
const APART = { builds: 7 * DAY, reports: HOUR };

export function sightingOf(product: string, polled: boolean, version: Version, channel?: Channel): Sighting {
  const { id, label, url } = version;
  // A list has no launcher for each build.
  const launcher = channel && !polled && url && url.length <= 500 ? url : undefined;
  return {
    product,
    polled,
    build: channel?.build,
    id,
    label: label?.slice(0, 200),
    system: channel?.system,
    url: launcher,
  };
}

const haveOneSource = (a: Sighting, b: Sighting): boolean => a.polled === b.polled && a.build === b.build;

/** The same source telling of the same version again. A list may have had its label corrected meanwhile. */
export function isRepeat(a: Sighting, b: Sighting): boolean {
  return haveOneSource(a, b) && a.id === b.id && (a.polled || a.label === b.label);
}

/**
 * The release that this is another sighting of. IDs alone cannot tell: each build counts for itself, and a webhook's ID
 * may not be the list's. Labels alone cannot either, since sellers reuse them. So a source sees each release only once.
 */
export function findRelease(known: KnownRelease[], seen: Sighting, at: number): KnownRelease | undefined {
  const apart = (release: KnownRelease): number => Math.abs(release.released_at - at);
  const repeated = known.find(
    (release) =>
      release.sightings.some((each) => isRepeat(each, seen)) && (seen.id !== undefined || apart(release) === 0),
  );
  if (repeated) return repeated;

  const open = known
    .filter(({ sightings }) => !sightings.some((each) => haveOneSource(each, seen)))
    .sort((a, b) => apart(a) - apart(b));
  const sameId = (each: Sighting): boolean => seen.id !== undefined && each.id === seen.id;
  const sameLabel = (each: Sighting): boolean => seen.label !== undefined && each.label === seen.label;
  const within = (ms: number, test: (each: Sighting) => boolean): KnownRelease | undefined =>
    open.find((release) => apart(release) <= ms && release.sightings.some(test));
  return (
    within(Number.POSITIVE_INFINITY, (each) => sameId(each) && sameLabel(each)) ??
    within(seen.build ? APART.builds : APART.reports, sameLabel) ??
    // Its label was corrected between the webhook and the poll.
    within(APART.reports, (each) => sameId(each) && each.polled !== seen.polled && mayBeOneBuild(known, each, seen))
  );
}

function mayBeOneBuild(known: KnownRelease[], a: Sighting, b: Sighting): boolean {
  const eitherIsUnknown = a.polled !== b.polled || !a.build || !b.build;
  return haveOneSource(a, b) || (eitherIsUnknown && known.every((release) => buildCount(release) <= 1));
}

/** Where dates may be unreadable, a late retry looks new, so the IDs within one build decide. */
export function comesAfter(known: KnownRelease[], one: KnownRelease, other: KnownRelease): boolean {
  if (marketplaceOf(one.product).products.versionsCountUp) {
    for (const a of one.sightings) {
      const b = other.sightings.find((each) => mayBeOneBuild(known, a, each));
      const byId = Number(a.id) - Number(b?.id);
      if (!Number.isNaN(byId)) return byId > 0;
    }
  }
  return one.released_at > other.released_at;
}

/** Webhooks and lists name builds differently, so the same three are seen as three by each. */
export function buildCount({ sightings }: Seen): number {
  const count = (polled: boolean): number => sightings.filter((each) => each.build && each.polled === polled).length;
  return Math.max(count(true), count(false));
}

/** A webhook may not say what its build is for. With as many builds as last time, the systems are last time's. */
export function systemsOf(release: Seen, before?: Seen): System[] {
  const named = new Map<string, System>();
  for (const { system: name, url } of release.sightings)
    if (name) named.set(name, { name, url: named.get(name)?.url ?? url });
  const usual = before && buildCount(release) >= buildCount(before) ? systemsOf(before) : [];
  const systems = named.size < Math.min(usual.length, buildCount(release)) ? usual : [...named.values()];
  // Backwards, so that Windows leads.
  return systems.sort((a, b) => b.name.localeCompare(a.name, "en"));
}
