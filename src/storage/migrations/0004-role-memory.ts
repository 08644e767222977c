/** A role that ended is remembered, a role job keeps its place in line, and bulk work is told in one summary. */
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
    "alter table audit add column awaits_summary integer not null default 0",
    "create index audit_to_summarize on audit (shop_id, awaits_summary, id) where awaits_summary > 0",
  ];
}
