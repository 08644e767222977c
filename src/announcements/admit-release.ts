import { MINUTE } from "../base/clock.ts";
import type { ReleaseEvent, System } from "../marketplaces/events.ts";
import type { ShopTransaction } from "../shops/transaction.ts";
import type { Ledger } from "../storage/tables.ts";
import { knownReleases, saveRelease, sight, toKnownRelease } from "./known-releases.ts";
import { storedBranch } from "./releases.ts";
import { buildCount, comesAfter, type KnownRelease, sightingOf, systemsOf } from "./sightings.ts";

/** How long a version waits for the game's other systems, so that one post can name them all. */
export const WAIT_FOR_BUILDS = 15 * MINUTE;
const USUAL_SYSTEMS = 3;

/** A stored event that is to be announced. */
export interface Post {
  eventId: number;
  /** The products whose routes it follows, and those whose routes it has followed already. */
  products: string[];
  done?: string[];
  systems: System[];
  /** Its successor came first. */
  late: boolean;
}

const NOTES = {
  announced: "This release was announced before.",
  withdrawn: "This release was withdrawn before it could be announced.",
  unready: "This release is held until it can be downloaded.",
  held: `This release waits up to ${WAIT_FOR_BUILDS / MINUTE} minutes for the game's other systems.`,
  joined: "This build is announced together with the game's others.",
};

/** Decides what follows from an event about a release. `note` says why the event is not itself announced now. */
export async function admitRelease(
  tx: ShopTransaction,
  eventId: number,
  event: ReleaseEvent,
): Promise<{ posts: Post[]; note?: string }> {
  const { product, version, channel, polled = false } = event;
  const branch = storedBranch(version);
  const known = await knownReleases(tx, product.id, branch);
  const productsBefore = new Map(known.map((each) => [each, productsOf(each)]));
  const seen = sightingOf(product.id, polled, version, channel);
  const release = sight(tx, known, branch, seen, version.publishedAt ?? event.occurredAt);

  if (release.state === "announced") {
    await saveRelease(tx, release);
    // A build that is a product of its own may have routes of its own, and a post that is not sent yet can still name it.
    const more = channel && release.event_id ? [postOf(known, release, release.event_id)] : [];
    return { posts: more.map((post) => ({ ...post, done: productsBefore.get(release) })), note: NOTES.announced };
  }
  // Only a poll can tell that either of these has ended.
  const state = event.unready ? "unready" : release.state;
  if (!polled && tx.config.POLL_SECONDS > 0 && (state === "unready" || state === "withdrawn")) {
    const due_at = state === "unready" ? tx.now : null;
    await saveRelease(tx, release, { state, event_id: release.event_id ?? eventId, due_at });
    return { posts: [], note: NOTES[state] };
  }

  // The first event speaks for the release, since a webhook says more than a list.
  const first = release.event_id ?? eventId;
  const note = first === eventId ? undefined : release.state === "held" ? NOTES.joined : NOTES.announced;
  const due_at = release.due_at ?? tx.now + WAIT_FOR_BUILDS;
  await saveRelease(tx, release, { state: "held", event_id: first, due_at });
  if (channel && buildCount(release) < expectedBuilds(known, release, event))
    return { posts: [], note: note ?? NOTES.held };
  return { posts: await letGo(tx, known, release), note };
}

/** As many as last time. Before any last time, a build that names its system probably has siblings. */
function expectedBuilds(known: KnownRelease[], release: KnownRelease, { channel }: ReleaseEvent): number {
  const before = predecessor(known, release);
  return (before && buildCount(before)) || channel?.builds || (channel?.system ? USUAL_SYSTEMS : 1);
}

/** The shops in which a release has waited long enough. */
export async function shopsWithDueReleases(db: Ledger, now: number): Promise<string[]> {
  const rows = await db.selectFrom("known_releases").select("shop_id").distinct().where("due_at", "<=", now).execute();
  return rows.map((row) => row.shop_id);
}

export async function takeDueReleases(tx: ShopTransaction): Promise<Post[]> {
  const due = await tx.db
    .selectFrom("known_releases")
    .selectAll()
    .where("shop_id", "=", tx.shop.id)
    .where("due_at", "<=", tx.now)
    .orderBy("released_at")
    .execute();
  const posts: Post[] = [];
  for (const row of due) {
    const known = await knownReleases(tx, row.product, row.branch);
    const release = known.find(({ ref }) => ref === row.ref) ?? toKnownRelease(row);
    // With polling turned off, nothing would ever say that a download is ready.
    const isOver = release.state === "held" || (release.state === "unready" && tx.config.POLL_SECONDS === 0);
    if (isOver) posts.push(...(await letGo(tx, known, release)));
  }
  return posts;
}

/** Older releases that still wait for a system go first, so that the order holds. */
async function letGo(tx: ShopTransaction, known: KnownRelease[], release: KnownRelease): Promise<Post[]> {
  const older = known.filter((each) => each.state === "held" && comesAfter(known, release, each));
  const posts: Post[] = [];
  for (const each of [...older.sort((a, b) => a.released_at - b.released_at), release]) {
    await saveRelease(tx, each, { state: "announced", due_at: null });
    if (each.event_id) posts.push(postOf(known, each, each.event_id));
  }
  return posts;
}

function postOf(known: KnownRelease[], release: KnownRelease, eventId: number): Post {
  const isOut = ({ state }: KnownRelease): boolean => state === "announced" || state === "silent";
  return {
    eventId,
    products: productsOf(release),
    systems: systemsOf(release, predecessor(known, release)),
    late: known.some((each) => each !== release && isOut(each) && comesAfter(known, each, release)),
  };
}

function predecessor(known: KnownRelease[], release: KnownRelease): KnownRelease | undefined {
  return known.find((each) => each !== release && each.state !== "held" && comesAfter(known, release, each));
}

const productsOf = ({ sightings }: KnownRelease): string[] => [...new Set(sightings.map(({ product }) => product))];
