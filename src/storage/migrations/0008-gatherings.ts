/** A message to staff can wait for the role changes that follow from it. An account's name is in `names` alone. */
export function messagesGatherRoles(): string[] {
  return [
    `create table gatherings (shop_id text not null, member_id text not null, ref text not null,
      delivery_id bigint not null, destination text not null, product text, news text not null, changes text not null,
      primary key (ref, member_id))`,
    "create index gatherings_by_member on gatherings (shop_id, member_id)",
    "alter table links drop column username",
  ];
}
