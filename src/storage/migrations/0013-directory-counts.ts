/** The directory's rows, added up, so that a total takes no longer with more customers. */
export function countsOfTheDirectory(): string[] {
  return [
    `create table directory_counts (shop_id text not null, product text not null, day integer not null,
      states integer not null, count integer not null, primary key (shop_id, product, day, states))`,
    `insert into directory_counts (shop_id, product, day, states, count)
      select shop_id, product, since / 86400000, states, count(*) from directory group by 1, 2, 3, 4`,
  ];
}
