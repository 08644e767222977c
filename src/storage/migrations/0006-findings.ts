/** A re-check's progress and findings outlive a restart, and a purchase knows when its webhooks came. */
export function findingsAndArrivals(): string[] {
  return [
    `create table suspicions (shop_id text not null, subject text not null, product text not null, kind text not null,
      basis bigint not null, needs text not null, first_at bigint not null, last_at bigint not null,
      primary key (shop_id, subject, product))`,
    `create table member_checks (shop_id text not null, member_id text not null, checked_at bigint not null,
      answered integer not null, primary key (shop_id, member_id))`,
    "alter table purchases add column purchase_heard_at bigint",
    "alter table purchases add column refund_heard_at bigint",
  ];
}
