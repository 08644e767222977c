/** Every release is remembered, so that a second report of one is recognised whichever way it comes. */
export function knownReleases(): string[] {
  return [
    `create table known_releases (shop_id text not null, product text not null, ref text not null, branch text not null,
      released_at bigint not null, seen_at bigint not null, state text not null, event_id bigint, due_at bigint,
      sightings text not null, primary key (shop_id, product, ref))`,
    "create index known_releases_in_order on known_releases (shop_id, product, branch, released_at)",
    "create index known_releases_due on known_releases (due_at) where due_at is not null",
    // Until now only the newest was kept. It has been announced, and its version reads as a webhook's sighting.
    `insert into known_releases (shop_id, product, ref, branch, released_at, seen_at, state, sightings)
      select shop_id, product, branch, branch, released_at, released_at, 'announced', '[' || version || ']' from releases`,
  ];
}
