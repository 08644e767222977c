/** A link knows whether its marketplace is asked about it again, and a purchase knows when it runs out. */
export function connectionsAndTerms(): string[] {
  return [
    "alter table links add column proof text",
    "alter table purchases add column expires_at bigint",
    "create index purchases_by_expiry on purchases (shop_id, expires_at) where expires_at is not null",
  ];
}
