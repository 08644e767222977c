import { setImmediate as nextTurn } from "node:timers/promises";
import type { Insertable, Selectable, Updateable } from "kysely";
import { given, insert, quoted, run, where } from "./statement.ts";
import type { Ledger, Tables } from "./tables.ts";
import { SHOP_TABLES } from "./tables.ts";

// The commonest queries. In a `match`, a list means any of its values, and a read does not compare undefined.

type Table = keyof Tables;
type Row<Name extends Table> = Selectable<Tables[Name]>;
export type Match<Name extends Table> = { [Column in keyof Row<Name>]?: Row<Name>[Column] | Row<Name>[Column][] };

type Order<Name extends Table> = { [By in "orderBy" | "newestBy"]?: keyof Row<Name> & string } & { limit?: number };
type NewRow<Name extends Table> = Insertable<Tables[Name]>;

/** In a write, a value that is missing by mistake would otherwise reach every row. */
function complete(match: object): object {
  const missing = Object.entries(match).find(([, value]) => value === undefined);
  if (missing) throw new TypeError(`A write has no value to match for ${missing[0]}.`);
  return match;
}

export async function findRows<Name extends Table>(
  db: Ledger,
  table: Name,
  match: Match<Name>,
  { orderBy, newestBy, limit }: Order<Name> = {},
): Promise<Row<Name>[]> {
  const { text, values } = where(match);
  const order = newestBy ? `order by ${quoted(newestBy)} desc` : orderBy ? `order by ${quoted(orderBy)}` : "";
  // Written into the statement, since SQLite plans a query anew whenever its limit is bound.
  const most = limit ? `limit ${Math.trunc(limit)}` : "";
  return (await run<Row<Name>>(db, { text: `select * from ${quoted(table)} ${text} ${order} ${most}`, values })).rows;
}

export async function findRow<Name extends Table>(
  db: Ledger,
  table: Name,
  match: Match<Name>,
  order?: Order<Name>,
): Promise<Row<Name> | undefined> {
  return (await findRows(db, table, match, { ...order, limit: 1 }))[0];
}

/** False if no row matched. */
export async function updateRows<Name extends Table>(
  db: Ledger,
  table: Name,
  match: Match<Name>,
  change: Updateable<Tables[Name]>,
): Promise<boolean> {
  const [changes, { text, values }] = [given(change), where(complete(match))];
  const { numAffectedRows } = await run(db, {
    text: `update ${quoted(table)} set ${changes.map(([column]) => `${quoted(column)} = ?`)} ${text}`,
    values: [...changes.map(([, value]) => value), ...values],
  });
  return Boolean(numAffectedRows);
}

export async function deleteRows<Name extends Table>(db: Ledger, table: Name, match: Match<Name>): Promise<boolean> {
  const { text, values } = where(complete(match));
  return Boolean((await run(db, { text: `delete from ${quoted(table)} ${text}`, values })).numAffectedRows);
}

/** Leaves alone the rows that are there already. */
export async function insertNew<Name extends Table>(db: Ledger, table: Name, ...rows: NewRow<Name>[]): Promise<void> {
  if (rows.length > 0) await run(db, insert(table, rows, "on conflict do nothing"));
}

/** Returns some columns of the rows that it added, in no order. A row that has another's `unique` columns is left out. */
export async function insertRows<Name extends Table, Column extends keyof Row<Name> & string>(
  db: Ledger,
  table: Name,
  rows: NewRow<Name>[],
  { returning, unique }: { returning: Column[]; unique?: (keyof Row<Name> & string)[] },
): Promise<Pick<Row<Name>, Column>[]> {
  if (rows.length === 0) return [];
  const ending = `${unique ? `on conflict (${unique.map(quoted)}) do nothing` : ""} returning ${returning.map(quoted)}`;
  return (await run<Row<Name>>(db, insert(table, rows, ending))).rows;
}

/** Inserts the row, or sets the columns of `change` in the one that has this `key`. */
export async function upsert<Name extends Table, const Key extends Partial<Row<Name>>>(
  db: Ledger,
  table: Name,
  key: Key,
  change: Omit<NewRow<Name>, keyof Key>,
): Promise<void> {
  const changes = given(change).map(([column]) => `${quoted(column)} = excluded.${quoted(column)}`);
  const ending = `on conflict (${Object.keys(key).map(quoted)}) do update set ${changes}`;
  await run(db, insert(table, [{ ...key, ...change }], ending));
}

/** Adds each row's `amount` to that of the row which has its other columns, and which may be new. */
export async function addUp<Name extends Table>(
  db: Ledger,
  table: Name,
  amount: keyof NewRow<Name> & string,
  rows: NewRow<Name>[],
): Promise<void> {
  // One statement may change a row only once.
  const totals = new Map<string, NewRow<Name>>();
  const key = Object.keys(rows[0] ?? {}).filter((column) => column !== amount);
  for (const row of rows) {
    const group = JSON.stringify(row, key);
    totals.set(group, { ...row, [amount]: Number(row[amount]) + Number(totals.get(group)?.[amount] ?? 0) });
  }
  const sum = `${quoted(amount)} = ${quoted(table)}.${quoted(amount)} + excluded.${quoted(amount)}`;
  const ending = `on conflict (${key.map(quoted)}) do update set ${sum}`;
  if (totals.size > 0) await run(db, insert(table, [...totals.values()], ending));
}

/** Repeats a write of limited size until it changes nothing, and lets other work run in between. */
export async function inBatches(stopping: AbortSignal, batch: () => Promise<bigint>): Promise<void> {
  while (!stopping.aborted && (await batch()) > 0) await nextTurn();
}

/** Removes a shop from every table at once. */
export async function dropShopRows(db: Ledger, id: string): Promise<void> {
  for (const table of SHOP_TABLES) await db.deleteFrom(table).where("shop_id", "=", id).execute();
}
