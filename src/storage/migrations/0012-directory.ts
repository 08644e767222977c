/** One list of people that can be sorted, filtered and counted. It is filled in the background after an upgrade. */
export function directoryOfCustomers(): string[] {
  return [
    `create table directory (shop_id text not null, person text not null, product text not null, name text not null,
      since bigint not null, states integer not null, primary key (shop_id, person, product))`,
    "create index directory_by_date on directory (shop_id, product, since, person, states)",
    "create index directory_by_name on directory (shop_id, product, name, person, states)",
  ];
}
