import type { ListedRelease, ReleaseList } from "../../marketplaces/release-lists.ts";
import type { SeenList } from "../../shops/state.ts";

/** How many releases of one list are announced in one round. The newest of each branch always is. */
export const MOST_AT_ONCE = 5;
const MOST_REMEMBERED = 300;

export interface News {
  /** Oldest first. */
  announce: ListedRelease[];
  /** New, but past the cap. */
  skipped: ListedRelease[];
  /** From before the first look. */
  history: ListedRelease[];
  seen: SeenList;
}

/** Compares a list with what was seen of it before. The first look finds only history. */
export function newsIn({ releases }: ReleaseList, before: SeenList | undefined, now: number): News {
  const { since = now, ids = [], unready = [] } = before ?? {};
  const unseen = releases.filter(({ version, ready }) => ready && !ids.includes(version.id));
  // When a release is withdrawn, an old one moves up into the end of the page. It is below all that were seen.
  const oldestSeen = releases.findLastIndex(({ version }) => ids.includes(version.id));
  const isNews = (release: ListedRelease): boolean =>
    unready.includes(release.version.id) ||
    releases.indexOf(release) < oldestSeen ||
    (release.version.publishedAt ?? (oldestSeen < 0 ? now : 0)) >= since - 1000;
  const news = before ? unseen.filter(isNews) : [];
  const leadsItsBranch = (release: ListedRelease): boolean =>
    news.find(({ version }) => version.branch === release.version.branch) === release;
  const announce = news.filter((release, index) => index < MOST_AT_ONCE || leadsItsBranch(release));

  const idsOf = (some: ListedRelease[]): string[] => some.map(({ version }) => version.id);
  const ready = [...new Set([...idsOf(releases.filter((each) => each.ready)), ...ids])];
  const waiting = [...new Set([...idsOf(releases), ...unready])].filter((id) => !ready.includes(id));
  return {
    announce: announce.toReversed(),
    skipped: news.filter((release) => !announce.includes(release)),
    history: unseen.filter((release) => !news.includes(release)),
    seen: { since, ids: ready.slice(0, MOST_REMEMBERED), unready: waiting.slice(0, MOST_REMEMBERED) },
  };
}
