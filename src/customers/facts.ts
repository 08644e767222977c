import type { Selectable } from "kysely";
import { findRows } from "../storage/rows.ts";
import type { GrantsTable, Ledger } from "../storage/tables.ts";
import type { Bar } from "./bars.ts";
import type { Claim } from "./keys/claims.ts";
import { type Link, memberSubject, type Purchase } from "./records.ts";

/** The records that decide what some members and accounts own. Hundreds of people take as few queries as one. */
export interface Facts {
  linksOf(memberId: string): Link[];
  claimsOf(memberId: string): Claim[];
  grantsOf(memberId: string): Selectable<GrantsTable>[];
  purchasesOf(account: string): Purchase[];
  barsOn(subject: string): Bar[];
  /** One buyer's many downloads serve one member: the linked one, or else the first to claim any of them. */
  holderOf(account: string): string | undefined;
}

/** Also reads the accounts that the members have linked, or hold a key of. */
export async function factsOf(db: Ledger, shopId: string, memberIds: string[], asked: string[] = []): Promise<Facts> {
  const read = <Name extends "links" | "claims" | "grants" | "purchases" | "revocations">(
    table: Name,
    column: string,
    ids: string[],
  ) => (ids.length > 0 ? findRows(db, table, { shop_id: shopId, [column]: ids } as never) : []);

  const links = await read("links", "member_id", memberIds);
  const claims = await read("claims", "member_id", memberIds);
  const grants = await read("grants", "member_id", memberIds);
  const linked = new Set(links.map(({ account }) => account));
  const others = [...new Set([...asked, ...claims.flatMap(({ account }) => account ?? [])])].filter(
    (account) => !linked.has(account),
  );
  const purchases = await read("purchases", "account", [...linked, ...others]);
  const bars = await read("revocations", "subject", [...memberIds.map(memberSubject), ...linked, ...others]);
  // Only a member's key raises the question of who else holds that account.
  const contested = memberIds.length > 0 ? others : [];
  const holders = [
    ...links,
    ...(await read("links", "account", contested)),
    ...(await read("claims", "account", contested)).filter(({ state }) => state === "valid").sort(oldestClaimFirst),
  ];
  const holdersOf = grouped(holders, ({ account }) => account ?? "");
  const byMember = (row: { member_id: string }): string => row.member_id;
  return {
    linksOf: grouped(
      links.sort((a, b) => a.linked_at - b.linked_at),
      byMember,
    ),
    claimsOf: grouped(claims.sort(oldestClaimFirst), byMember),
    grantsOf: grouped(grants.sort(byProduct), byMember),
    purchasesOf: grouped(purchases.sort(byProduct), ({ account }) => account),
    barsOn: grouped(bars, ({ subject }) => subject),
    holderOf: (account) => holdersOf(account)[0]?.member_id,
  };
}

export function oldestClaimFirst(a: Claim, b: Claim): number {
  return a.claimed_at - b.claimed_at || a.key_hash.localeCompare(b.key_hash);
}

function byProduct(a: { product: string }, b: { product: string }): number {
  return a.product < b.product ? -1 : Number(a.product > b.product);
}

function grouped<Row>(rows: Row[], keyOf: (row: Row) => string): (key: string) => Row[] {
  const groups = new Map<string, Row[]>();
  for (const row of rows) groups.get(keyOf(row))?.push(row) ?? groups.set(keyOf(row), [row]);
  return (key) => groups.get(key) ?? [];
}
