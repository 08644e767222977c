/** A role that ended is remembered, and a role job keeps its place in line whatever happens to it. */
export function rolesAreRemembered(): string[] {
  return [
    "alter table justified_roles add column state text not null default 'held'",
    "alter table justified_roles add column returns integer not null default 0",
    "alter table justified_roles add column returned_at bigint not null default 0",
    "alter table role_jobs add column bulk integer not null default 0",
    "alter table role_jobs add column asked_at bigint not null default 0",
    "update role_jobs set bulk = 1, due_at = 0 where due_at = 1",
    "drop index role_jobs_in_line",
    "create index role_jobs_in_line on role_jobs (shop_id, bulk, due_at, asked_at)",
  ];
}
