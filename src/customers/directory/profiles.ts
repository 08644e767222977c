import { sql } from "kysely";
import type { Services } from "../../services.ts";
import type { Shop } from "../../shops/shop.ts";
import { type Position, type Slice, sliceOf } from "../../storage/slice.ts";
import type { Ledger } from "../../storage/tables.ts";
import { customerOf, type Holding, purchaseHoldings } from "../holdings.ts";
import { linkOfAccount } from "../records.ts";
import { storedName, storedNames } from "./names.ts";

/** Customers are known by an account, by a Discord member, or once they have linked by both. */
export type Side = "user" | "member";

export interface CustomerId {
  side: Side;
  id: string;
}

export interface Profile extends CustomerId {
  memberId?: string;
  memberName?: string;
  accounts: { account: string; username?: string; linked_at?: number }[];
  holdings: Holding[];
}

const COLUMNS = { user: "account", member: "member_id" };
const TABLES = { user: ["purchases", "links"], member: ["links", "claims", "grants"] } as const;

/** In order of ID. Each table gives at most a page, straight from its index. */
export async function listCustomers(
  db: Ledger,
  shopId: string,
  side: Side,
  position: Position<string>,
  size: number,
): Promise<Slice<string, string>> {
  const column = sql.ref(COLUMNS[side]);
  const { before, after = "" } = position;
  const range = before === undefined ? sql`${column} > ${after}` : sql`${column} > '' and ${column} < ${before}`;
  const firstFew = sql`order by 1 ${before === undefined ? sql`asc` : sql`desc`} limit ${size + 1}`;
  const parts = TABLES[side].map(
    (table) => sql`select id from (
      select distinct ${column} as id from ${sql.table(table)} where shop_id = ${shopId} and ${range} ${firstFew}
    ) as part`,
  );
  const { rows } = await sql<{ id: string }>`${sql.join(parts, sql` union `)} ${firstFew}`.execute(db);
  const ids = rows.map((row) => row.id);
  return sliceOf(ids, size, position, (id) => id);
}

/** Whether the shop has any record of them. */
export async function isKnown(db: Ledger, shopId: string, { side, id }: CustomerId): Promise<boolean> {
  const tables = [...TABLES[side], "audit", side === "user" ? "downloads" : "justified_roles"];
  const records = tables.map(
    (table) =>
      sql`exists (select 1 from ${sql.table(table)} where shop_id = ${shopId} and ${sql.ref(COLUMNS[side])} = ${id})`,
  );
  records.push(sql`exists (select 1 from names where shop_id = ${shopId} and kind = ${side} and id = ${id})`);
  const { rows } = await sql`select 1 where ${sql.join(records, sql` or `)}`.execute(db);
  return rows.length > 0;
}

/** A linked customer has the same profile from either side. */
export async function profileOf({ db, clock }: Services, shop: Shop, { side, id }: CustomerId): Promise<Profile> {
  const memberId = side === "member" ? id : (await linkOfAccount(db, shop.id, id))?.member_id;
  if (!memberId) {
    const accounts = await withUsernames(db, shop, [{ account: id }]);
    return { side, id, accounts, holdings: await purchaseHoldings(db, shop, id) };
  }
  const { links, holdings } = await customerOf(db, shop, memberId, clock());
  const memberName = await storedName(db, shop.id, "member", memberId);
  const accounts = await withUsernames(db, shop, links);
  return { side: "member", id: memberId, memberId, memberName, accounts, holdings };
}

export async function withUsernames<Row extends { account: string }>(
  db: Ledger,
  shop: Shop,
  rows: Row[],
): Promise<(Row & { username: string | undefined })[]> {
  const names = await storedNames(
    db,
    shop.id,
    "user",
    rows.map(({ account }) => account),
  );
  return rows.map((row) => ({ ...row, username: names.get(row.account) }));
}
