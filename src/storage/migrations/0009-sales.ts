/** Every sale is remembered, so that it is counted and announced once, whether a webhook or a list tells of it. */
export function salesAndRevenue(): string[] {
  return [
    `create table sales (shop_id text not null, account text not null, product text not null, at bigint not null,
      listed_at bigint, cents bigint, currency text, state text not null, primary key (shop_id, account, product, at))`,
    "create index sales_due on sales (shop_id, product, at) where state = 'due'",
    // These are in the daily counts already. An erased buyer's has no account.
    `insert into sales (shop_id, account, product, at, state)
      select distinct shop_id, coalesce(account, ''), product, occurred_at, 'told' from events
      where kind = 'product.user.purchase' and test = 0 and product is not null`,
    `create table daily_revenue (shop_id text not null, day integer not null, product text not null,
      currency text not null, cents bigint not null, primary key (shop_id, day, product, currency))`,
    "create index purchases_of_product on purchases (shop_id, product, account)",
    "alter table purchases add column listed_in bigint",
    "alter table purchases add column disputes integer not null default 0",
    "alter table purchases add column lapse_told integer not null default 0",
  ];
}
