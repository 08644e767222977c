/** Names get a table of their own, so that members without a link and buyers who never linked have one too. */
export function namesOfPeople(): string[] {
  return [
    `create table names (shop_id text not null, kind text not null, id text not null, name text not null, handle text,
      folded text not null, primary key (shop_id, kind, id))`,
    "create index names_to_search on names (shop_id, folded, kind, id)",
    `insert into names select shop_id, 'user', account, username, null, lower(username) from links
      where username is not null and username <> ''`,
  ];
}
