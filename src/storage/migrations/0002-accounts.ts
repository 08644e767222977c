const TABLES = ["events", "purchases", "links", "claims", "audit", "downloads", "buyer_hashes"];

/** A user ID becomes an account, which names its marketplace, and a member may link one account on each. */
export function accountsCarryTheirMarketplace(): string[] {
  return [
    ...TABLES.flatMap((table) => [
      `alter table ${table} rename column user_id to account`,
      `update ${table} set account = 'polymart:' || account where account is not null`,
    ]),
    "create table old_links as select * from links",
    "drop table links",
    `create table links (shop_id text not null, member_id text not null, marketplace text not null,
      account text not null, username text, linked_at bigint not null, checked_at bigint,
      primary key (shop_id, member_id, marketplace), unique (shop_id, account))`,
    "insert into links select shop_id, member_id, 'polymart', account, username, linked_at, checked_at from old_links",
    "drop table old_links",
    "create index links_unchecked on links (shop_id) where checked_at is null",
  ];
}
