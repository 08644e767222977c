import type { Generated, Kysely } from "kysely";

// Flags are 0 or 1 and times are milliseconds, so that the same queries run on SQLite and PostgreSQL.
// A product and an account are full IDs, which start with their marketplace's.

export interface ShopsTable {
  id: string;
  server_id: string | null;
  /** When the bot was removed from the server. */
  removed_at: number | null;
}

/** Acknowledged webhooks that are not yet acted on. It is nearly empty, so storing one costs the same at any age. */
export interface InboxTable {
  id: Generated<number>;
  shop_id: string;
  received_at: number;
  event: string;
  payload: string;
  /** How often acting on it has failed. */
  attempts: Generated<number>;
}

/** Pruning clears `event` and `payload` but keeps the row, whose key goes on recognising repeats. */
export interface EventsTable {
  id: Generated<number>;
  shop_id: string;
  key: string;
  store: string;
  kind: string;
  product: string | null;
  account: string | null;
  test: number;
  occurred_at: number;
  received_at: number;
  /** Why the event was not announced, if it was not. */
  note: string | null;
  event: string | null;
  payload: string | null;
}

export interface DeliveriesTable {
  id: Generated<number>;
  shop_id: string;
  event_id: number | null;
  route_id: string | null;
  destination: string;
  ping_role_id: string | null;
  ref: string;
  /** The bot's own message. An event's announcement is rendered when it is sent, and only gains this card's fields. */
  card: string | null;
  /** The member that the bot's own message is about, so that it can be erased with them. */
  member_id: string | null;
  state: "pending" | "sent" | "failed";
  attempts: Generated<number>;
  created_at: number;
  due_at: Generated<number>;
  unconfirmed_since: number | null;
  sent_at: number | null;
  message_id: string | null;
  problem: string | null;
}

export interface ReleasesTable {
  shop_id: string;
  product: string;
  branch: string;
  released_at: number;
  version: string;
}

/** One row for each release, however many webhooks, polls and builds told of it. */
export interface KnownReleasesTable {
  shop_id: string;
  product: string;
  ref: string;
  branch: string;
  released_at: number;
  seen_at: number;
  /** `silent`: listed, but never announced. `unready`: cannot be downloaded. `held`: waits for its other builds. */
  state: "silent" | "unready" | "held" | "announced" | "withdrawn";
  /** The event that announces it. */
  event_id: number | null;
  /** When to look whether its wait is over. */
  due_at: number | null;
  sightings: string;
}

export interface DailyCountsTable {
  shop_id: string;
  /** Whole UTC days since the epoch. */
  day: number;
  product: string;
  kind: string;
  count: number;
}

/** One row for each purchase that was made, however many webhooks and lists told of it. */
export interface SalesTable {
  shop_id: string;
  /** An erased buyer's is a keyed hash, or empty, so that a list does not bring them back. */
  account: string;
  product: string;
  at: number;
  /** Its time in the marketplace's list, which may differ a little from its webhook's. */
  listed_at: number | null;
  cents: number | null;
  currency: string | null;
  /** `due`: waits to be announced. `void`: had ended when it was first listed. */
  state: "silent" | "due" | "told" | "void";
}

export interface DailyRevenueTable {
  shop_id: string;
  day: number;
  product: string;
  currency: string;
  cents: number;
}

export interface RefusalsTable {
  shop_id: string;
  day: number;
  route: string;
  reason: string;
  count: number;
  last_at: number;
  detail: string;
}

export interface PurchasesTable {
  shop_id: string;
  account: string;
  product: string;
  purchased_at: number | null;
  refunded_at: number | null;
  /** When the marketplace's API said that the purchase no longer stands. */
  lapsed_at: number | null;
  /** The `purchased_at` that the marketplace's API has vouched for. */
  confirmed_at: number | null;
  /** When the news came, by this host's clock. The times above are by the marketplace's, and the two may differ. */
  purchase_heard_at: number | null;
  refund_heard_at: number | null;
  /** When a temporary license runs out, as last told. */
  expires_at: number | null;
  /** The last scan of the product's buyers that showed it as owned. */
  listed_in: number | null;
  /** How often in a row the marketplace, asked outright, has contradicted its own list. */
  disputes: Generated<number>;
  /** 1 if the lapse was announced, so that a webhook about it is a repeat. */
  lapse_told: Generated<number>;
}

/** A loss that was learned by asking, and has not been acted on. */
export interface SuspicionsTable {
  shop_id: string;
  /** A `link` is one whose account is connected to no Discord user any more, and has no product. */
  kind: "purchase" | "key" | "link";
  /** The account, or the key's hash. */
  subject: string;
  product: string;
  /** The purchase's `lapsed_at` to be, the claim's `checked_at`, or the link's `linked_at`. Anything newer is not in doubt. */
  basis: number;
  /** What it takes to believe it: another key of the product that works, or the same answer hours later. */
  needs: "nothing" | "proof" | "repeat";
  first_at: number;
  last_at: number;
}

export interface LinksTable {
  shop_id: string;
  member_id: string;
  marketplace: string;
  account: string;
  linked_at: number;
  /** `discord` if its marketplace named the member, and is asked again at each re-check. `transfer` if staff moved it. */
  proof: "discord" | "transfer" | null;
  checked_at: number | null;
}

export interface NamesTable {
  shop_id: string;
  /** A Discord member, a marketplace account, or one of the staff in Slack. */
  kind: "member" | "user" | "slack-user";
  id: string;
  name: string;
  /** Discord's unique username. */
  handle: string | null;
  /** The name and the handle as they are searched, one on a line. */
  folded: string;
}

/** A row for each person and each product that they have or had, and one with no product for all of them. */
export interface DirectoryTable {
  shop_id: string;
  /** `member:<id>`, or an account that nobody has linked. */
  person: string;
  product: string;
  /** As it is sorted. */
  name: string;
  since: number;
  /** Bits of `STATES`. */
  states: number;
}

export interface LinkAttemptsTable {
  shop_id: string;
  member_id: string;
  nonce: string;
  expires_at: number;
}

export interface ClaimsTable {
  shop_id: string;
  key_hash: string;
  product: string;
  /** Empty for a `barred` key: one whose records were erased, and which must not start afresh. */
  member_id: string;
  /** The account that a download record ties this key to. */
  account: string | null;
  sealed_key: string;
  key_hint: string;
  state: "valid" | "provisional" | "invalid" | "barred";
  claimed_at: number;
  checked_at: number;
}

export interface GrantsTable {
  shop_id: string;
  member_id: string;
  product: string;
  reason: string;
  actor: string;
  granted_at: number;
}

export interface RevocationsTable {
  shop_id: string;
  /** `member:<id>` or an account. */
  subject: string;
  product: string;
  reason: string;
  actor: string;
  revoked_at: number;
  /** The subject whose bar this one followed from. Lifting that one lifts this. */
  via: string | null;
}

/** Roles that Shopbell's records justified. Only these are ever removed. */
export interface JustifiedRolesTable {
  shop_id: string;
  member_id: string;
  role_id: string;
  /** One of `GIVEN`. */
  given: number;
  /**
   * A `former` role is taken again if it reappears. An `erased` member's is taken and then forgotten. A `kept` one was
   * suspended when its rule went, and is given and then forgotten.
   */
  state: Generated<"held" | "withheld" | "former" | "erased" | "kept">;
  /** How often in a row it came back after it was taken, and when it last did. */
  returns: Generated<number>;
  returned_at: Generated<number>;
}

export interface RoleJobsTable {
  shop_id: string;
  member_id: string;
  /** Changes with every request, so that one made during a run is not lost. */
  ticket: string;
  /** 0 unless the job failed and waits to be tried again. */
  due_at: number;
  attempts: number;
  bulk: Generated<number>;
  asked_at: Generated<number>;
}

export interface AuditTable {
  id: Generated<number>;
  shop_id: string;
  at: number;
  action: string;
  actor: string | null;
  member_id: string | null;
  account: string | null;
  product: string | null;
  role_id: string | null;
  detail: string | null;
  /** 1 for a part of bulk work that staff have not yet been told of. */
  awaits_summary: Generated<number>;
}

/** A message to staff that is queued, and waits to say what became of a member's roles. */
export interface GatheringsTable {
  shop_id: string;
  member_id: string;
  /** The delivery's. Its ID alone may be given to another once it is discarded. */
  ref: string;
  delivery_id: number;
  destination: string;
  product: string | null;
  /** What the message tells of: an event, audit entries, a link whose purchases are being read, or only the roles. */
  news: "purchase" | "refund" | "entry" | "unread-link" | "roles";
  changes: string;
}

export interface AllowancesTable {
  shop_id: string;
  key: string;
  used: number;
  expires_at: number;
}

export interface DownloadsTable {
  shop_id: string;
  mark: string;
  account: string;
  product: string;
  nonce: string;
  license_hash: string | null;
  newest_version: string | null;
  downloaded_at: number;
}

export interface BuyerHashesTable {
  shop_id: string;
  hash: string;
  account: string;
  kind: "sha256" | "hmac";
}

export interface Tables {
  meta: { name: string; value: string };
  shops: ShopsTable;
  /** Holds the shops' lowdb documents on PostgreSQL. */
  shop_settings: { shop_id: string; document: string };
  shop_state: { shop_id: string; name: string; value: string };
  inbox: InboxTable;
  events: EventsTable;
  deliveries: DeliveriesTable;
  releases: ReleasesTable;
  known_releases: KnownReleasesTable;
  daily_counts: DailyCountsTable;
  sales: SalesTable;
  daily_revenue: DailyRevenueTable;
  refusals: RefusalsTable;
  purchases: PurchasesTable;
  links: LinksTable;
  names: NamesTable;
  directory: DirectoryTable;
  /** How many of the directory's rows there are, by the UTC day of their `since`. */
  directory_counts: { shop_id: string; product: string; day: number; states: number; count: number };
  suspicions: SuspicionsTable;
  member_checks: { shop_id: string; member_id: string; checked_at: number; answered: number };
  link_attempts: LinkAttemptsTable;
  claims: ClaimsTable;
  /** What a marketplace asked to be sent with the next check of a key. */
  key_secrets: { shop_id: string; key_hash: string; product: string; sealed_secret: string };
  grants: GrantsTable;
  revocations: RevocationsTable;
  justified_roles: JustifiedRolesTable;
  erased_roles: { shop_id: string; member_hash: string; role_id: string };
  role_jobs: RoleJobsTable;
  audit: AuditTable;
  gatherings: GatheringsTable;
  allowances: AllowancesTable;
  downloads: DownloadsTable;
  buyer_hashes: BuyerHashesTable;
  license_filter: { shop_id: string; page: number; bits: string };
  sign_ins: { shop_id: string; token_hash: string; kind: "link" | "session"; actor: string; expires_at: number };
}

export type Ledger = Kysely<Tables>;

export type ShopTable = Exclude<keyof Tables, "meta" | "shops">;

/** Every table with a `shop_id`. The record type makes forgetting one a compile error. */
export const SHOP_TABLES = Object.keys({
  shop_settings: 0,
  shop_state: 0,
  inbox: 0,
  events: 0,
  deliveries: 0,
  releases: 0,
  known_releases: 0,
  daily_counts: 0,
  sales: 0,
  daily_revenue: 0,
  refusals: 0,
  purchases: 0,
  links: 0,
  names: 0,
  directory: 0,
  directory_counts: 0,
  link_attempts: 0,
  suspicions: 0,
  member_checks: 0,
  claims: 0,
  key_secrets: 0,
  grants: 0,
  revocations: 0,
  justified_roles: 0,
  erased_roles: 0,
  role_jobs: 0,
  audit: 0,
  gatherings: 0,
  allowances: 0,
  downloads: 0,
  buyer_hashes: 0,
  license_filter: 0,
  sign_ins: 0,
} satisfies Record<ShopTable, 0>) as ShopTable[];
